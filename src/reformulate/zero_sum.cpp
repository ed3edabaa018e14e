// A convex follower's optimal value is the greatest value of its dual. Wherever the leader wants that value
// high, in its objective or in a row, it may therefore choose the multipliers itself, and no reply is needed.
//
// The dual would make a choice look best that leaves the follower infeasible. So the follower's rows stay,
// unless one point meets them whatever the leader does. If the leader also sees the reply in another way, the
// reply stays too, and is optimal because its objective may not exceed the dual's.
//
// Integers in a follower change nothing where every vertex of its LP is whole.
#include "reformulate/zero_sum.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analyse/enclosures.h"
#include "analyse/network.h"
#include "model/monomials.h"
#include "reformulate/dual_value.h"
#include "reformulate/parts.h"
#include "reformulate/switch_costs.h"
#include "reformulate/switch_forms.h"
#include "reformulate/value_multiples.h"
#include "single_level/milp/convex_costs.h"
#include "single_level/milp/milp.h"
#include "single_level/milp/pair_bounds.h"
#include "stackel/error.h"
#include "subsolvers/lp/lp.h"
#include "text/listing.h"

namespace stackel {
namespace {

/// So many of the leader's rows are each worth an LP, to see whether they bound a follower's value.
constexpr int kMostRowsExamined = 8;
/// The tolerance of a row is too wide for the one that makes a reply optimal.
constexpr double kOptimalityWeight = 1024;
/// A value is made an integer if its step is at least this share of the largest cost.
constexpr double kCoarseStep = 0.01;

bool has_a_dual(const LinearLevel& level, Budget& budget) {
  for (const LinearLevel::Row& row : level.rows) {
    const auto is_switched = [&](const LinearEntry& entry) {
      return is_switch(level.model->variables[entry.variable]);
    };
    if (!row.own.empty() && !std::ranges::all_of(row.outer, is_switched)) return false;
  }
  if (std::ranges::any_of(level.columns, &LinearLevel::Column::integer))
    return level.curvature.empty() && units_of_whole_vertices(level);
  std::vector<QuadraticCost> curvature;
  curvature.reserve(level.curvature.size());
  for (const QuadraticEntry& entry : level.curvature)
    curvature.push_back({entry.first, entry.second, entry.coefficient});
  return is_convex(curvature, budget);
}

/// With each row at its tightest over the leader's choices, or at its loosest.
Milp polyhedron_of(const LinearLevel& level, bool tightest) {
  Milp polyhedron;
  for (const LinearLevel::Column& column : level.columns)
    polyhedron.add_column(column.bounds.lo, column.bounds.hi, 0, false);
  for (const LinearLevel::Row& row : level.rows) {
    Interval side = level.range_of_side(row);
    if (tightest) std::swap(side.lo, side.hi);
    Cut entries;
    for (const auto& [column, coefficient] : row.own) entries.add(column, coefficient);
    polyhedron.rows.add(entries.columns, entries.values, side.lo, row.is_equality ? side.hi : kInfinity);
  }
  return polyhedron;
}

bool is_always_feasible(const LinearLevel& level, Budget& budget) {
  Lp lp;
  lp.set_budget(budget);
  lp.load(polyhedron_of(level, true));
  return lp.solve() == LpStatus::optimal;
}

/// Bounds on multipliers need bounded slopes, and so the bounds that the rows imply for the curved columns.
void bound_curved_columns(LinearLevel& level, Budget& budget) {
  if (level.curvature.empty() ||
      std::ranges::all_of(level.rows, [](const LinearLevel::Row& row) { return row.outer.empty(); }))
    return;
  std::vector<int> curved;
  for (const QuadraticEntry& entry : level.curvature)
    curved.insert(curved.end(), {entry.first, entry.second});
  std::vector<Interval> ranges(level.columns.size());
  std::ranges::transform(level.columns, ranges.begin(), &LinearLevel::Column::bounds);
  bound_by_lps(polyhedron_of(level, false), curved, ranges, budget);
  for (const int column : curved) {
    if (!ranges[column].empty()) level.columns[column].bounds = ranges[column];
  }
}

/// A number that the level's optimal value is always a multiple of, or zero.
double step_of_value(const LinearLevel& level) {
  const Polynomial& offset = level.offset;
  const auto units = level.curvature.empty() && offset.linear.empty() && offset.quadratic.empty()
                         ? units_of_whole_vertices(level)
                         : std::nullopt;
  if (!units) return 0;
  std::vector<double> costs = {offset.constant};
  for (std::size_t k = 0; k < units->size(); ++k) {
    costs.push_back(level.columns[k].cost * (*units)[k]);
    for (const LinearEntry& price : level.columns[k].prices) {
      if (!level.model->variables[price.variable].integer) return 0;
      costs.push_back(price.coefficient * (*units)[k]);
    }
  }
  const double step = common_divisor(costs);
  return std::ranges::all_of(costs, [&](double cost) { return step >= kCoarseStep * std::abs(cost); }) ? step
                                                                                                       : 0;
}

class ZeroSum {
 public:
  ZeroSum(const ModelData& source, std::vector<LinearLevel> levels, Budget& budget)
      : source_(source),
        model_(source),
        blocks_(source.blocks_of(BlockKind::follower)),
        levels_(std::move(levels)),
        is_seen_(levels_.size()),
        budget_(budget) {}

  std::unique_ptr<Restatement> run() {
    if (!find_uses()) return nullptr;
    auto result = std::make_unique<Restatement>();
    std::vector<NodeId> values;
    Names names;
    for (std::size_t k = 0; k < levels_.size(); ++k) {
      const std::optional<NodeId> value = replace_follower(k);
      if (!value) return nullptr;
      values.push_back(*value);
      if (is_seen_[k] == 0) result->absent_followers.push_back(blocks_[k]);
      add_missing(names, {source_.blocks[blocks_[k]].name});
    }
    for (const Use& use : uses_) put_values(use, values);
    Part part = single_level_part(model_);
    result->model = std::move(part.model);
    result->variables = std::move(part.variables);
    result->steps = {
        fmt::format("Replaced by its dual, since the leader works against it: {}.", listed(names))};
    return result;
  }

 private:
  struct Use {
    int constraint;  // -1 for the objective
    ValueMultiples formula;
  };

  /// `sign` is one if the leader wants the formula high, minus one if low, and zero if neither.
  bool note_use(int constraint, NodeId formula, double sign, bool is_worth_an_lp) {
    std::optional<ValueMultiples> found =
        as_value_multiples(model_, formula, levels_, is_worth_an_lp, budget_);
    if (found && std::ranges::all_of(found->multiples,
                                     [&](double multiple) { return multiple == 0 || sign * multiple > 0; })) {
      uses_.push_back({constraint, std::move(*found)});
      return true;
    }
    for (const int variable : variables_of(model_.graph, formula)) {
      const auto block = std::ranges::find(blocks_, model_.variables[variable].block);
      if (block != blocks_.end()) is_seen_[block - blocks_.begin()] = 1;
    }
    return false;
  }

  /// So that 0 <= flow <= 60 limits the flow from above only.
  void drop_idle_side(ConstraintData& row) {
    if (enclosures_.empty()) enclosures_ = enclose_nodes(source_);
    const Interval range = enclosures_[row.body].range;
    if (range.lo >= row.lower)
      row.lower = -kInfinity;
    else if (range.hi <= row.upper)
      row.upper = kInfinity;
  }

  /// Returns whether the leader's objective, or else some row, is against a follower.
  bool find_uses() {
    if (!note_use(-1, model_.leader().objective, -1, true)) return false;
    const auto is_lower = [&](int variable) {
      return model_.variables[variable].block != ModelData::kLeader;
    };
    int examined = 0;
    for (const int index : source_.leader().constraints) {
      ConstraintData& row = model_.constraints[index];
      if (degree(model_.graph, row.body, is_lower) == 0) continue;
      if (std::isfinite(row.lower - row.upper)) drop_idle_side(row);
      note_use(index, row.body, (std::isinf(row.upper) ? 1 : 0) - (std::isinf(row.lower) ? 1 : 0),
               ++examined <= kMostRowsExamined);
    }
    return std::ranges::any_of(uses_, [](const Use& use) {
      return std::ranges::any_of(use.formula.multiples, [](double multiple) { return multiple != 0; });
    });
  }

  /// Returns the formula that stands for its optimal value.
  std::optional<NodeId> replace_follower(std::size_t k) {
    const BlockData& block = source_.blocks[blocks_[k]];
    LinearLevel level = levels_[k];
    bound_curved_columns(level, budget_);
    move_switches_to_costs(level);
    const std::optional<NodeId> dual = add_dual_value(model_, level);
    if (!dual || (is_seen_[k] != 0 && !require_optimality(levels_[k], block.name, *dual)))
      return std::nullopt;
    if (is_seen_[k] != 0 || !is_always_feasible(levels_[k], budget_)) hand_to_leader(block, is_seen_[k] != 0);
    const double step = step_of_value(levels_[k]);
    if (step == 0) return dual;
    const NodeId value = model_.graph.affine(step, add_auxiliary(model_, block.name + ".value", {}, true));
    model_.add_constraint(ModelData::kLeader, block.name + ".whole", model_.graph.subtract(*dual, value), 0,
                          kInfinity);
    return value;
  }

  void hand_to_leader(const BlockData& block, bool keep_integers) {
    BlockData& leader = model_.blocks[ModelData::kLeader];
    for (const int index : block.variables) {
      VariableData& variable = model_.variables[index];
      variable.block = ModelData::kLeader;
      if (variable.integer)
        std::tie(variable.lower, variable.upper) =
            std::pair(std::ceil(variable.lower), std::floor(variable.upper));
      variable.integer = variable.integer && keep_integers;
      leader.variables.push_back(index);
    }
    for (const int index : block.constraints) {
      model_.constraints[index].block = ModelData::kLeader;
      leader.constraints.push_back(index);
    }
  }

  bool require_optimality(const LinearLevel& level, const std::string& name, NodeId dual) {
    if (!level.curvature.empty()) return false;  // within a row's tolerance, a reply could be off by its root
    std::vector<Term> terms = {{dual, 1}, {formula_of(model_.graph, monomials_of(level.offset)), -1}};
    for (const LinearLevel::Column& column : level.columns) {
      const NodeId own = model_.node(column.variable);
      terms.push_back({own, -column.cost});
      for (const auto& [variable, coefficient] : column.prices) {
        if (!is_switch(model_.variables[variable]) || !column.bounds.bounded()) return false;
        terms.push_back({product_from_below(model_, {variable, -coefficient}, own, column.bounds,
                                            model_.variables[column.variable].name + ".switched"),
                         1});
      }
    }
    model_.add_constraint(ModelData::kLeader, name + ".optimal",
                          model_.graph.affine(kOptimalityWeight, model_.graph.sum(terms)), 0, kInfinity);
    return true;
  }

  void put_values(const Use& use, std::span<const NodeId> values) {
    std::vector<Term> terms = {{use.formula.rest, 1}};
    for (std::size_t k = 0; k < values.size(); ++k) terms.push_back({values[k], use.formula.multiples[k]});
    (use.constraint < 0 ? model_.blocks[ModelData::kLeader].objective
                        : model_.constraints[use.constraint].body) = model_.graph.sum(terms);
  }

  const ModelData& source_;
  ModelData model_;
  std::vector<int> blocks_;
  std::vector<LinearLevel> levels_;
  std::vector<char> is_seen_;  // by follower: the leader needs its reply
  std::vector<Use> uses_;
  std::vector<Enclosure> enclosures_;  // once they are needed
  Budget& budget_;
};

}  // namespace

std::unique_ptr<Restatement> restate_zero_sum(const ModelData& source, Budget& budget) try {
  if (source.problem_class() != ProblemClass::bilevel || source.uses_duals()) return nullptr;
  const auto is_lower = [&](int variable) { return source.variables[variable].block != ModelData::kLeader; };
  const std::vector<int> blocks = source.blocks_of(BlockKind::follower);
  if (std::ranges::any_of(blocks, [&](int block) {
        return degree(source.graph, source.blocks[block].objective, is_lower) > 2;
      }))
    return nullptr;
  ModelData model = source;
  write_switches_linearly(model);
  std::vector<LinearLevel> levels;
  for (const int block : blocks) {
    if (budget.exhausted() || degree(model.graph, model.blocks[block].objective) > 2) return nullptr;
    std::optional<LinearLevel> level = linear_level(model, block, model.blocks[block].constraints);
    if (!level || !has_a_dual(*level, budget)) return nullptr;
    levels.push_back(std::move(*level));
  }
  return ZeroSum(model, std::move(levels), budget).run();
} catch (const InputError&) {  // a constant overflows or is undefined
  return nullptr;
}

}  // namespace stackel
