#include "solve/prepared_model.h"

#include "reformulate/entropies.h"
#include "reformulate/scaling.h"
#include "reformulate/stand_ins.h"
#include "solve/lower.h"
#include "stackel/option_table.h"

namespace stackel {
namespace {

/// A stand-in for each variable rounds nothing, but verifying n followers then takes n^3 steps.
constexpr std::size_t kMostRivalsSeenAlone = 100;

std::optional<Lowering> changed_for(const ModelData& model, const Options& options, Budget& budget) {
  validate(options);
  model.validate();
  if (!options.relax_follower && !has_logarithms(model) && model.equilibria == 0) return std::nullopt;
  Lowering changed = begin_lowering(model, options, budget);
  gather_entropies(changed.model);
  if (model.equilibria > 0)
    add_stand_ins(changed,
                  model.blocks.size() > kMostRivalsSeenAlone ? StandIns::totals : StandIns::each_variable);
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
