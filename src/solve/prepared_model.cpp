#include "solve/prepared_model.h"

#include "reformulate/powers.h"
#include "reformulate/scaling.h"
#include "reformulate/stand_ins.h"
#include "solve/lower.h"
#include "stackel/option_table.h"

namespace stackel {
namespace {

std::optional<Lowering> changed_for(const ModelData& model, const Options& options, Budget& budget) {
  validate(options);
  model.validate();
  if (!options.relax_follower && !model.graph.has_varying_powers() && model.equilibria == 0)
    return std::nullopt;
  Lowering changed = begin_lowering(model, options);
  if (model.graph.has_varying_powers()) complete_powers(changed.model, budget);
  if (model.equilibria > 0) add_stand_ins(changed, StandIns::each_variable);
  return changed;
}

}  // namespace

PreparedModel::PreparedModel(const ModelData& model, const Options& options, Budget& budget)
    : original_(model), changed_(changed_for(model, options, budget)), scaled_(stackel::scaled(written())) {}

std::vector<double> PreparedModel::extended(std::span<const double> point) const {
  std::vector<double> values(point.begin(), point.end());
  return changed_ ? changed_->extended(std::move(values)) : values;
}

}  // namespace stackel
