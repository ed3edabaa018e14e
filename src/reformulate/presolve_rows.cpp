// Each of these leaves every level's feasible set as it was, at every choice of the levels above. So a row
// only ever acts on its own block: a leader's row never restricts a follower. A row whose dual is used stays
// as it is. So do the demands of forall and exists blocks, whose margins are reported.
#include <algorithm>
#include <cmath>
#include <optional>

#include "analyse/coupling.h"
#include "analyse/enclosures.h"
#include "analyse/parallel_rows.h"
#include "model/algebra.h"
#include "reformulate/presolve.h"

namespace stackel {
namespace {

/// The rows that make up the set from which a block chooses.
const std::vector<int>& restrictions_of(const BlockData& block) {
  return block.kind <= BlockKind::follower ? block.constraints : block.conditions;
}

/// Takes out the restrictions without a dual that `is_spent` accepts.
template <class Predicate>
Names remove_rows_if(Draft& draft, Predicate is_spent) {
  Names names;
  std::vector<char> spent(draft.model.constraints.size());
  for (const BlockData& block : draft.model.blocks) {
    for (const int index : restrictions_of(block)) {
      const ConstraintData& row = draft.model.constraints[index];
      if (row.dual >= 0 || !is_spent(row)) continue;
      spent[index] = 1;
      names.push_back(row.name);
    }
  }
  if (!names.empty()) draft.remove({}, spent);
  return names;
}

/// The bound at which coefficient * variable + constant meets a side. A row forgives the rounding of its
/// numbers and a bound does not, so that of a continuous variable must come out without any.
std::optional<double> bound_at(double side, double coefficient, double constant, bool integer,
                               bool is_upper) {
  if (std::isinf(side)) return side * coefficient;
  if (integer) {
    const Interval bound = (datum(side) - datum(constant)) / datum(coefficient);
    return is_upper ? std::floor(bound.hi) : std::ceil(bound.lo);
  }
  const Interval bound = (Interval::point(side) - Interval::point(constant)) / datum(coefficient);
  return bound.width() == 0 ? std::optional(bound.lo + 0.0) : std::nullopt;
}

/// Bounds that would cross are left to the method, which has a tolerance for rows.
bool absorb_as_bounds(ModelData& model, const ConstraintData& row) {
  const std::optional<LinearEntry> entry = sole_variable(model.graph, row.body);
  if (!entry) return false;
  VariableData& variable = model.variables[entry->variable];
  if (variable.block != row.block || variable.dual_of >= 0) return false;
  const double constant = constant_of(model.graph, row.body);
  const bool rises = entry->coefficient > 0;
  const auto lower =
      bound_at(rises ? row.lower : row.upper, entry->coefficient, constant, variable.integer, false);
  const auto upper =
      bound_at(rises ? row.upper : row.lower, entry->coefficient, constant, variable.integer, true);
  if (!lower || !upper) return false;
  const Interval bounds = intersect({variable.lower, variable.upper}, {*lower, *upper});
  if (bounds.empty()) return false;
  variable.lower = bounds.lo;
  variable.upper = bounds.hi;
  return true;
}

}  // namespace

// Where such a row fails the follower has no reply, so the leader may not go there.
Names move_leaders_rows(Draft& draft) {
  ModelData& model = draft.model;
  if (model.problem_class() != ProblemClass::bilevel) return {};
  const Coupling followers(model.graph, model.marks_of(BlockKind::follower));
  Names names;
  for (const int block : model.blocks_of(BlockKind::follower)) {
    std::erase_if(model.blocks[block].constraints, [&](int index) {
      ConstraintData& row = model.constraints[index];
      if (row.dual >= 0 || followers.variable_in(row.body) >= 0) return false;
      row.block = ModelData::kLeader;
      model.blocks[ModelData::kLeader].constraints.push_back(index);
      names.push_back(row.name);
      return true;
    });
  }
  return names;
}

Names turn_rows_into_bounds(Draft& draft) {
  return remove_rows_if(draft, [&](const ConstraintData& row) { return absorb_as_bounds(draft.model, row); });
}

Names drop_idle_rows(Draft& draft) {
  const std::vector<Enclosure> enclosures = enclose_nodes(draft.model);
  return remove_rows_if(draft, [&](const ConstraintData& row) {
    return enclosures[row.body].defined && enclosures[row.body].range.within({row.lower, row.upper});
  });
}

Names merge_parallel_constraints(Draft& draft) {
  ModelData& model = draft.model;
  std::vector<char> merged(model.constraints.size());
  for (const BlockData& block : model.blocks) {
    std::vector<int> indices = restrictions_of(block);
    std::erase_if(indices, [&](int index) { return model.constraints[index].dual >= 0; });
    std::vector<Row> rows;
    for (const int index : indices) {
      rows.push_back(row_of(model, index));
      merged[index] = 1;
    }
    const std::vector<std::size_t> kept = merge_parallel_rows(model.graph, rows);
    for (std::size_t k = 0; k < kept.size(); ++k) {
      ConstraintData& row = model.constraints[indices[kept[k]]];
      std::tie(row.body, row.lower, row.upper) = std::tie(rows[k].body, rows[k].lower, rows[k].upper);
      merged[indices[kept[k]]] = 0;
    }
  }
  return remove_rows_if(
      draft, [&](const ConstraintData& row) { return merged[&row - model.constraints.data()] != 0; });
}

}  // namespace stackel
