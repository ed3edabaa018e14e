#include "solve/prepared_model.h"

#include "reformulate/entropies.h"
#include "reformulate/powers.h"
#include "reformulate/scaling.h"
#include "stackel/option_table.h"

namespace stackel {
namespace {

std::optional<ModelData> changed_for(const ModelData& model, const Options& options, Budget& budget) {
  validate(options);
  model.validate();
  if (!options.relax_follower && !has_logarithms(model)) return std::nullopt;
  ModelData changed = model;
  for (VariableData& variable : changed.variables) {
    if (options.relax_follower && model.blocks[variable.block].kind == BlockKind::follower)
      variable.integer = false;
  }
  if (model.graph.has_varying_powers()) complete_powers(changed, budget);
  gather_entropies(changed);
  return changed;
}

}  // namespace

PreparedModel::PreparedModel(const ModelData& model, const Options& options, Budget& budget)
    : original_(model), changed_(changed_for(model, options, budget)), scaled_(stackel::scaled(written())) {}

}  // namespace stackel
