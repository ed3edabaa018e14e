#include "solve/worst_replies.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "model/algebra.h"
#include "model/tolerances.h"
#include "reformulate/pessimism.h"
#include "reformulate/scaling.h"
#include "single_level/solve_globally.h"
#include "solve/own_convexity.h"
#include "solve/violations.h"

namespace stackel {
namespace {

constexpr std::int64_t kNodesForTheLevel = 5000;
constexpr std::int64_t kNodesForATie = 50000;
/// A reply that misses its rows may undercut a true tie by this many times as much.
constexpr double kUndercut = 100;
/// Around a curved minimum, replies that tie up to rounding spread by about this much.
constexpr double kSpread = 1e-5;

/// Works on the scaled model.
class Ties {
 public:
  Ties(const PreparedModel& model, std::span<const double> point, const Options& options, Budget& budget)
      : model_(model.scaled()),
        graph_(model_.graph),
        point_(to_scaled(model_, model.extended(point))),
        best_(point_),
        options_(options),
        budget_(budget) {}

  /// Returns false if some follower has no reply.
  bool find_levels() {
    const std::vector<int> followers = model_.blocks_of(BlockKind::follower);
    return std::ranges::all_of(
        followers, [&](int block) { return !model_.blocks[block].pessimistic || find_level(block); });
  }

  std::vector<double> worst_point() {
    const NodeId objective = model_.leader().objective;
    if (pessimists_in(model_, objective).empty()) return best_;
    const double value = value_at(graph_, objective, best_);
    Query query{.abs_gap = std::min(0.01 * options_.abs_gap, 0.25 * options_.feas_tol),
                .rel_gap = std::min(0.01 * options_.rel_gap, 0.25 * options_.feas_tol)};
    query.cutoff = -value - query.gap_at(value);  // what only the slack allows is no tie
    const Outcome worst = highest(objective, 1, query);
    return worst.has_point() ? worst.point : best_;
  }

  std::vector<TieFault> faults() {
    const BlockData& leader = model_.leader();
    const double claimed = value_at(graph_, leader.objective, point_);
    check(leader.objective, 1, claimed, fmt::format("make '{}' worse", leader.objective_name), true);
    for (const int index : leader.constraints) {
      const ConstraintData& row = model_.constraints[index];
      const std::string harm = fmt::format("break '{}'", row.name);
      check(row.body, 1, row.upper, harm, false);
      check(row.body, -1, -row.lower, harm, false);
    }
    return std::move(faults_);
  }

 private:
  struct Level {
    std::vector<Row> rows;  ///< leave the optimal replies
    bool is_curved = false;
  };

  bool find_level(int block) {
    const BlockData& follower = model_.blocks[block];
    const Problem problem = follower_problem(model_, block, point_);
    Query query{
        .abs_gap = 1e-10, .rel_gap = 1e-12, .feas_tol = kExactTolerance, .node_limit = kNodesForTheLevel};
    Outcome best = solve_globally(problem, query, budget_);
    query.feas_tol = 1e-9;
    if (best.status == Status::limit && !best.has_point()) best = solve_globally(problem, query, budget_);
    if (!best.has_point() || best.status == Status::unbounded) return false;
    for (std::size_t k = 0; k < follower.variables.size(); ++k)
      best_[follower.variables[k]] = problem.unknowns[k].integer ? std::round(best.point[k]) : best.point[k];
    levels_[block] = level_of(block);
    return true;
  }

  // The rows are widened to hold the best reply, so that the set is never empty.
  Level level_of(int block) {
    const BlockData& follower = model_.blocks[block];
    const auto is_own = [&](int variable) { return model_.variables[variable].block == block; };
    Level level;
    double missed = 0;
    const std::vector<double> distances = row_distances(model_, follower.constraints, best_);
    for (std::size_t k = 0; k < distances.size(); ++k) {
      const ConstraintData& row = model_.constraints[follower.constraints[k]];
      const double distance = std::isfinite(distances[k]) ? distances[k] : 0;
      level.rows.push_back({row.body, row.lower - distance, row.upper + distance, true});
      level.is_curved = level.is_curved || degree(graph_, row.body, is_own) > 1;
      missed = std::max(missed, distance);
    }
    const double slack =
        kExactTolerance + rounding_at(graph_, follower.objective, best_) + kUndercut * missed;
    const int order = degree(graph_, follower.objective, is_own);
    if (order == 2 && !OwnProblem(model_, block, best_).nonconvexity(budget_)) {
      add_tangent_rows(follower, slack, level);
    } else {
      level.rows.push_back(
          {follower.objective, -kInfinity, value_at(graph_, follower.objective, best_) + slack, true});
      level.is_curved = level.is_curved || order > 1;
    }
    return level;
  }

  // All optima of a convex problem share one gradient, and lie in its tangent plane (Mangasarian, 1988). For
  // a quadratic objective these rows are linear, so ties do not spread.
  void add_tangent_rows(const BlockData& follower, double slack, Level& level) {
    const std::vector<NodeId> slopes = gradient(graph_, follower.objective, follower.variables);
    std::vector<Term> tangent;
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      const double slope = value_at(graph_, slopes[k], best_);
      const double room = rounding_at(graph_, slopes[k], best_);
      level.rows.push_back({slopes[k], slope - room, slope + room});
      tangent.push_back({model_.node(follower.variables[k]), slope});
    }
    const NodeId plane = graph_.sum(tangent);
    level.rows.push_back(
        {plane, -kInfinity, value_at(graph_, plane, best_) + slack + rounding_at(graph_, plane, best_)});
  }

  /// Minimises minus `sign` times the formula over the optimal replies. Its point is one of the whole model.
  Outcome highest(NodeId formula, double sign, Query query) {
    Problem problem{.graph = &graph_, .objective = graph_.affine(-sign, formula)};
    std::set<int> used;
    for (const int block : pessimists_in(model_, formula)) {
      problem.rows.insert(problem.rows.end(), levels_[block].rows.begin(), levels_[block].rows.end());
      used.insert(model_.blocks[block].variables.begin(), model_.blocks[block].variables.end());
    }
    for (const int variable : used) problem.unknowns.push_back(unknown_of(model_, variable));
    std::vector<NodeId> formulas = {formula};
    for (const Row& row : problem.rows) formulas.push_back(row.body);
    for (const NodeId id : reachable(graph_, formulas)) {
      const int variable = graph_[id].a;
      if (graph_[id].op == Op::variable && !used.contains(variable))
        problem.unknowns.push_back({variable, point_[variable], point_[variable]});
    }
    query.feas_tol = kExactTolerance;
    query.node_limit = kNodesForATie;
    Outcome outcome = solve_globally(problem, query, budget_);
    if (!outcome.has_point()) return outcome;
    const std::vector<double> found = std::exchange(outcome.point, best_);
    for (std::size_t k = 0; k < used.size(); ++k)
      outcome.point[problem.unknowns[k].index] =
          problem.unknowns[k].integer ? std::round(found[k]) : found[k];
    return outcome;
  }

  /// `sign` times the formula must stay at or below `most`.
  void check(NodeId formula, double sign, double most, const std::string& harm, bool is_relative) {
    const std::vector<int> blocks = pessimists_in(model_, formula);
    if (blocks.empty() || !std::isfinite(most)) return;
    const bool is_curved = std::ranges::any_of(blocks, [&](int block) { return levels_[block].is_curved; });
    const double tolerance = std::max(options_.feas_tol, is_curved ? kSpread : 0) *
                                 (is_relative ? std::max(1.0, std::abs(most)) : 1) +
                             rounding_at(graph_, formula, point_);
    const double cutoff = -most - tolerance;
    const Outcome worst = highest(
        formula, sign, {.abs_gap = 0.1 * tolerance, .cutoff = cutoff, .good_enough = cutoff - tolerance});
    if (worst.status != Status::unbounded && worst.bound >= cutoff - tolerance) return;
    const BlockData& follower = model_.blocks[blocks[0]];
    if (worst.status == Status::unbounded) {
      faults_.push_back({Verification::Verdict::infeasible,
                         fmt::format("'{}' has optimal replies that {} without end.", follower.name, harm)});
    } else if (worst.has_point()) {
      faults_.push_back({Verification::Verdict::infeasible,
                         fmt::format("'{}' may as well reply {}, which would {}.", follower.name,
                                     model_.format_values(follower.variables, worst.point), harm)});
    } else {
      faults_.push_back({Verification::Verdict::undecided,
                         fmt::format("It could not be proved that no optimal reply of '{}' would {}.",
                                     follower.name, harm)});
    }
  }

  const ModelData& model_;
  Graph graph_;
  std::vector<double> point_;
  std::vector<double> best_;  // the point with an optimal reply of each pessimistic follower
  const Options& options_;
  Budget& budget_;
  std::map<int, Level> levels_;  // by block
  std::vector<TieFault> faults_;
};

}  // namespace

std::vector<double> with_worst_replies(const PreparedModel& model, std::span<const double> point,
                                       const Options& options, Budget& budget) {
  Ties ties(model, point, options, budget);
  if (!ties.find_levels()) return {};
  std::vector<double> worst = to_written(model.scaled(), ties.worst_point());
  worst.resize(point.size());
  for (double& value : worst) value += 0.0;
  return worst;
}

std::vector<TieFault> tie_faults(const PreparedModel& model, std::span<const double> point,
                                 const Options& options, Budget& budget) {
  Ties ties(model, point, options, budget);
  if (ties.find_levels()) return ties.faults();
  return {{Verification::Verdict::undecided,
           "The optimal replies of the pessimistic followers could not be found."}};
}

}  // namespace stackel
