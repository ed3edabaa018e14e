#include "analyse/stated_bounds.h"

#include "model/algebra.h"

namespace stackel {

std::vector<Interval> stated_bounds(const ModelData& model) {
  std::vector<Interval> bounds;
  bounds.reserve(model.variables.size());
  for (const VariableData& variable : model.variables) bounds.push_back({variable.lower, variable.upper});
  for (const BlockData& block : model.blocks) {
    for (const int index : block.kind == BlockKind::forall ? block.conditions : block.constraints) {
      const ConstraintData& row = model.constraints[index];
      const std::optional<LinearEntry> entry = sole_variable(model.graph, row.body);
      if (!entry || model.variables[entry->variable].block != row.block) continue;
      const double constant = constant_of(model.graph, row.body);
      Interval range{(row.lower - constant) / entry->coefficient,
                     (row.upper - constant) / entry->coefficient};
      if (entry->coefficient < 0) std::swap(range.lo, range.hi);
      range = intersect(range, bounds[entry->variable]);
      if (is_wider_than_rounding(range)) bounds[entry->variable] = range;
    }
  }
  return bounds;
}

}  // namespace stackel
