#include "single_level/milp/hand_over.h"

#include <cmath>

#include "single_level/milp/tree.h"
#include "subsolvers/milp/highs.h"

namespace stackel {
namespace {

/// Below this, the tree's far cheaper nodes outweigh presolve and better cuts.
constexpr int kFewestColumnsForTheLibrary = 150;
/// With more in the average row or column, so does the dense simplex.
constexpr double kMostEntriesOfALine = 15;
constexpr std::int64_t kNodesForAPoint = 100;
/// The numbers with which a tolerance of 1e-6 is believed to decide nothing.
constexpr double kLeastTrustedNumber = 1e-4;
constexpr double kLargestTrustedNumber = 1e7;
constexpr double kWidestTrustedRatio = 1e6;

bool are_moderate(std::span<const double> values) {
  double least = kInfinity;
  double largest = 0;
  for (const double value : values) {
    if (value != 0) least = std::min(least, std::abs(value));
    largest = std::max(largest, std::abs(value));
  }
  return least >= kLeastTrustedNumber &&
         largest <= std::min(kLargestTrustedNumber, kWidestTrustedRatio * least);
}

bool is_moderate_range(double lower, double upper) {
  const auto is_moderate = [](double end) {
    return std::isinf(end) || std::abs(end) <= kLargestTrustedNumber;
  };
  return is_moderate(lower) && is_moderate(upper) && (lower == upper || upper - lower >= kLeastTrustedNumber);
}

bool is_well_scaled(const LpData& data) {
  for (int j = 0; j < data.column_count(); ++j) {
    if (!is_moderate_range(data.lower[j], data.upper[j])) return false;
  }
  for (int row = 0; row < data.rows.size(); ++row) {
    if (!are_moderate(data.rows.values(row)) ||
        !is_moderate_range(data.rows.lower[row], data.rows.upper[row]))
      return false;
  }
  return are_moderate(data.cost);
}

/// The unit in which HiGHS sees the objective: its step, or a power of two that makes the largest cost about
/// a thousand.
double objective_unit(const Milp& milp, double step) {
  double largest = 0;
  for (const double cost : milp.cost) largest = std::max(largest, std::abs(cost));
  if (step > 0 && largest <= kWidestTrustedRatio * step) return step;
  return largest > 0 ? std::ldexp(1.0, std::ilogb(largest) - 10) : 1;
}

/// The costs in that unit. The integers' bounds are made whole, by the rule of the tree's own domain.
LpData in_unit(const Milp& milp, double unit) {
  LpData data = static_cast<const LpData&>(milp);
  NodeDomain domain(milp);
  domain.start();
  for (int j = 0; j < milp.column_count(); ++j) {
    data.cost[j] /= unit;
    data.lower[j] = domain[j].lower;
    data.upper[j] = domain[j].upper;
  }
  return data;
}

/// Only the integers are taken over. The tree computes the rest, and holds the rows to its own tolerances.
void offer_integers(Milp milp, std::span<const double> point, Incumbent& incumbent, Budget& budget) {
  for (int j = 0; j < milp.column_count(); ++j) {
    if (milp.integer[j] == 0) continue;
    milp.lower[j] = std::max(milp.lower[j], std::rint(point[j]));
    milp.upper[j] = std::min(milp.upper[j], std::rint(point[j]));
  }
  const Query& query = incumbent.query();
  Budget unlimited;  // One LP, so that a run which has met its limit keeps its point.
  Tree tree(std::move(milp), {.general_cuts = false, .library = false});
  const Outcome& found = tree.solve({.abs_gap = query.abs_gap, .feas_tol = query.feas_tol, .node_limit = 1},
                                    budget.exhausted() ? unlimited : budget);
  if (found.has_point()) incumbent.offer(found.point, found.objective);
}

HighsQuestion question_for(const Incumbent& incumbent, double constant, double unit) {
  const Query& query = incumbent.query();
  // HiGHS does not see the constant, which could make its relative gap the wider one.
  return {.abs_gap = 0.5 * query.abs_gap / unit,
          .rel_gap = constant == 0 ? 0.5 * query.rel_gap : 0,
          .cutoff = (query.cutoff - constant) / unit + 4 * kHighsTolerance,
          .good_enough = (query.good_enough - constant) / unit,
          .start = incumbent.point()};
}

}  // namespace

bool suits_library(const Milp& milp, const Budget& budget) {
  if (!milp.quadratic.empty() || !milp.pairs.empty() || std::ranges::count(milp.integer, 1) == 0)
    return false;
  if (budget.eager()) return milp.rows.entries() % 2 == 0;
  const double lines = milp.rows.size() + milp.column_count();
  return milp.column_count() >= kFewestColumnsForTheLibrary &&
         milp.rows.entries() <= kMostEntriesOfALine * lines;
}

LibraryEffort hand_over(const Milp& milp, const HandOver& terms, Incumbent& incumbent, Budget& budget) {
  budget.reach(Late::milp_library);
  const double unit = objective_unit(milp, terms.objective_step);
  const LpData data = in_unit(milp, unit);
  const bool is_believed = budget.may_trust() && is_well_scaled(data);
  HighsQuestion question = question_for(incumbent, milp.constant, unit);
  question.node_limit = is_believed ? terms.node_limit : std::min(terms.node_limit, kNodesForAPoint);
  question.work_limit = terms.work_limit;
  const HighsAnswer answer = solve_by_highs(data, milp.integer, question, budget);
  if (!answer.point.empty()) offer_integers(milp, answer.point, incumbent, budget);

  // HiGHS drops nodes within its tolerance of the best point. A bound above a checked point is refuted.
  const double bound = unit * (answer.bound - 2 * kHighsTolerance) + milp.constant;
  const bool is_refuted = bound > incumbent.objective() + 1e-9 * std::abs(incumbent.objective());
  if (is_believed && !is_refuted && bound > terms.own_bound) {
    budget.trust();
    incumbent.raise_floor(bound);
  }
  return {answer.nodes, answer.work};
}

}  // namespace stackel
