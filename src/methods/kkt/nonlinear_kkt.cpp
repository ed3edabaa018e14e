#include "methods/kkt/nonlinear_kkt.h"

#include <algorithm>
#include <cmath>

#include "evaluate/convexity.h"
#include "lower_level/convex/price_products.h"
#include "lower_level/convex/private_prices.h"
#include "lower_level/parametric/lower_level.h"
#include "model/algebra.h"
#include "model/bytes.h"
#include "model/tolerances.h"
#include "search/bookmark.h"
#include "single_level/milp/from_problem.h"
#include "single_level/solve_globally.h"

namespace stackel {
namespace {

constexpr int kMostAlternations = 8;
constexpr std::int64_t kNodesOfAStep = 200;
constexpr std::size_t kManySquares = 3;  // for each variable

/// A linear problem is searched, and any other solved locally. `start` may lack the last unknowns.
Outcome solve_from(const Problem& problem, std::vector<double> start, Query query, Budget& budget) {
  if (std::optional<Outcome> linear = solve_as_milp(problem, query, budget)) return std::move(*linear);
  start.resize(problem.unknowns.size());
  query.node_limit = 0;
  Spatial spatial(problem);
  Outcome local = spatial.solve(spatial.box(), query, budget, {.start = start, .descend_from_start = true});
  query.node_limit = 1;
  if (local.has_point()) return local;
  return spatial.solve(query, budget);
}

/// Finds points by turns: the followers answer a choice, and the leader improves it within their pattern of
/// binding conditions.
class Descent {
 public:
  Descent(const ModelData& model, const KktSystem& system, const Query& query, Budget& budget)
      : model_(model),
        system_(system),
        budget_(budget),
        query_{.abs_gap = query.abs_gap,
               .rel_gap = query.rel_gap,
               .feas_tol = query.feas_tol,
               .node_limit = kNodesOfAStep} {}

  Outcome run() {
    for (const double share : {0.5, 0.0, 1.0}) {
      if (const std::vector<double> choice = choice_near(share); !choice.empty()) descend_from(choice);
    }
    return std::move(best_);
  }

 private:
  /// A choice that leaves the followers feasible, near this share of the way through each of the leader's
  /// ranges.
  std::vector<double> choice_near(double share) {
    Graph graph = model_.graph;
    Problem problem = high_point_problem(model_);
    problem.graph = &graph;
    std::vector<Term> distances;
    for (const int index : model_.leader().variables) {
      const Interval range{model_.variables[index].lower, model_.variables[index].upper};
      const double target = range.bounded() ? range.lo + share * range.width() : range.clamp(2 * share);
      const NodeId distance = graph.new_variable();
      problem.unknowns.push_back({graph.variable_count() - 1, 0, kInfinity});
      problem.rows.push_back({graph.subtract(model_.node(index), distance), -kInfinity, target});
      problem.rows.push_back({graph.add(model_.node(index), distance), target, kInfinity});
      distances.push_back({distance, 1});
    }
    problem.objective = graph.sum(distances);
    return solve_globally(problem,
                          {.abs_gap = 1e-3, .rel_gap = 0.5, .feas_tol = 1e-9, .node_limit = kNodesOfAStep},
                          budget_)
        .point;
  }

  /// Cutting planes get the last digits slowly, so those of a curved follower come from Newton's method.
  bool add_reply(int block, std::span<const double> choice) {
    const Problem problem = follower_problem(model_, block, choice);
    Query query{.abs_gap = 1e-9, .rel_gap = 1e-10, .feas_tol = 1e-9, .node_limit = kNodesOfAStep};
    std::optional<Outcome> reply = solve_as_milp(problem, query, budget_);
    if (!reply) {
      query.abs_gap = query.rel_gap = 1e-5;
      LowerLevel level(model_, problem);
      reply = level.solve(level.compiled().box, query, budget_);
      if (reply->has_point()) level.polish(level.compiled().box, reply->point, budget_);
    }
    if (!reply->has_point()) return false;
    const std::vector<int>& own = model_.blocks[block].variables;
    for (std::size_t k = 0; k < own.size(); ++k) replies_[own[k]] = reply->point[k];
    return true;
  }

  /// The leader's best point at a choice, within the pattern of the followers' replies to it.
  Outcome answered(std::span<const double> choice) {
    replies_.assign(model_.variables.size(), 0);
    Problem problem = system_.problem;
    for (const int index : model_.leader().variables)
      problem.unknowns[index].lower = problem.unknowns[index].upper = choice[index];
    for (const int block : model_.blocks_of(BlockKind::follower)) {
      if (!add_reply(block, choice)) return {};
    }
    for (const int index : model_.leader().variables) replies_[index] = choice[index];
    impose_pattern(problem);
    Outcome best = solve_from(problem, replies_, query_, budget_);
    if (best.has_point()) replies_ = best.point;
    return best;
  }

  /// Decides each pair as the replies do.
  void impose_pattern(Problem& problem) {
    problem.disjunctions.clear();
    std::vector<double> point = replies_;
    point.resize(problem.unknowns.size());
    for (const KktFollower& follower : system_.followers) {
      for (const KktCondition& condition : follower.conditions) {
        if (condition.column < 0) continue;
        const double value = condition.row < 0
                                 ? point[condition.column]
                                 : value_at(system_.graph, problem.rows[condition.row].body, point);
        const bool binds = std::abs(value - condition.side) <= 1e-7 * (1 + std::abs(condition.side));
        Unknown& resting = problem.unknowns[binds ? condition.column : condition.multiplier];
        resting.lower = resting.upper = binds ? condition.side : 0;
      }
    }
    pattern_ = problem;
  }

  /// The leader's best choice that keeps the last pattern of binding conditions.
  Outcome improved() {
    for (const int index : model_.leader().variables)
      pattern_.unknowns[index] = system_.problem.unknowns[index];
    Query query = query_;
    query.node_limit = 1;
    return solve_from(pattern_, replies_, query, budget_);
  }

  void keep(Outcome found) {
    system_.drop_absorbed_point(found);
    if (found.objective >= best_.objective) return;
    best_ = {.point = found.point, .objective = found.objective};
    budget_.report(best_.objective, -kInfinity, 0);
  }

  void descend_from(std::vector<double> choice) {
    double last = kInfinity;
    for (int round = 0; round < kMostAlternations && !budget_.exhausted(); ++round) {
      pattern_.unknowns.clear();
      keep(answered(choice));
      if (pattern_.unknowns.empty()) return;
      Outcome next = improved();
      keep(next);
      if (!next.has_point() || next.objective > last - query_.gap_at(next.objective)) return;
      last = next.objective;
      choice = std::move(next.point);
    }
  }

  const ModelData& model_;
  const KktSystem& system_;
  Budget& budget_;
  Query query_;
  std::vector<double> replies_;
  Problem pattern_;
  Outcome best_;
};

/// A first point, which lowers the query's cutoff. A resumed run must have the same cutoff.
Outcome first_descent(const ModelData& model, const KktSystem& system, Query& query, Budget& budget) {
  Bookmark bookmark(budget, "descent", query, [&] { return to_bytes(system.problem.unknowns.size()); });
  Outcome first;
  if (const std::string saved = bookmark.saved(); !saved.empty()) {
    ByteReader in(saved);
    in(first.point, first.objective, query.cutoff);
    require_sound(first.has_point() ? first.fits(system.problem.unknowns.size()) : first.point.empty(),
                  "the first point");
    return first;
  }
  first = Descent(model, system, query, budget).run();
  // The search takes the point over, since it draws tangents there.
  if (first.has_point()) query.cutoff = first.objective + 0.01 * query.gap_at(first.objective);
  if (bookmark && !budget.exhausted()) bookmark.save(to_bytes(first.point, first.objective, query.cutoff));
  return first;
}

/// An error summed over many observations takes no more squares than it has variables.
void shorten_squares(KktSystem& system, Budget& budget) {
  NodeId& objective = system.problem.objective;
  if (degree(system.graph, objective) != 2 ||
      terms_of(system.graph, objective).size() <=
          kManySquares * variables_of(system.graph, objective).size() ||
      !is_sum_of_squares(system.graph, objective))
    return;
  const NodeId squares = as_squares(system.graph, objective, [&] { return budget.exhausted(); });
  if (squares != kNoNode) objective = squares;
}

/// At a large multiplier even the least distance from a bound would cost the follower more than its
/// tolerance.
void snap_to_bounds(const KktSystem& system, double tolerance, std::vector<double>& point) {
  for (const KktFollower& follower : system.followers) {
    for (const KktCondition& condition : follower.conditions) {
      if (condition.row < 0 && point[condition.multiplier] > tolerance &&
          std::abs(point[condition.column] - condition.side) <= tolerance)
        point[condition.column] = condition.side;
    }
  }
}

}  // namespace

Outcome solve_nonlinear_kkt(const ModelData& model, KktSystem& system, Query query, Budget& budget) {
  query.feas_tol = std::min(query.feas_tol, 10 * kExactTolerance);  // the spatial search has one for all rows
  shorten_squares(system, budget);
  Outcome first = first_descent(model, system, query, budget);
  for (const KktFollower& follower : system.followers) {
    if (const NodeId gap = duality_gap(system, follower); gap != kNoNode)
      system.problem.rows.push_back({gap, -kInfinity, kDualityAllowance});
  }
  const PrivatePrices prices(model, system);
  prices.remove(first.point, 0.0);
  Spatial spatial(system.problem);
  Outcome outcome = spatial.solve(spatial.box(), query, budget, {.start = first.point});
  system.drop_absorbed_point(outcome);
  if (outcome.status == Status::infeasible && first.has_point()) outcome = {.bound = outcome.bound};
  outcome = merged(std::move(outcome), first, query);
  prices.restore(outcome.point);
  prices.restore(outcome.ray.from);
  if (outcome.has_point()) snap_to_bounds(system, query.feas_tol, outcome.point);
  return outcome;
}

}  // namespace stackel
