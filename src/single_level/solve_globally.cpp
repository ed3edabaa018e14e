#include "single_level/solve_globally.h"

#include "single_level/milp/from_problem.h"
#include "single_level/outer_approx/outer_approx.h"

namespace stackel {
namespace {

constexpr std::int64_t kTrialNodes = 12;
constexpr int kMostUnproved = 3;

/// Outer approximation cannot meet a tighter tolerance.
constexpr double kLeastConvexTolerance = 1e-9;

/// Did the linear tree end with its gap open? It multiplies squares out, which costs all precision far from
/// the origin.
bool is_imprecise(const Outcome& outcome, const Query& query) {
  if (outcome.status == Status::optimal)
    return outcome.objective - outcome.bound > 1.001 * query.gap_at(outcome.objective) + 1e-12;
  if (outcome.status == Status::infeasible) return outcome.bound < query.cutoff;
  return outcome.status == Status::limit && outcome.objective > query.good_enough &&
         query.node_limit == Query().node_limit;
}

}  // namespace

Outcome merged(Outcome a, const Outcome& b, const Query& query) {
  if (a.status != Status::limit) return a;
  a.bound = std::max(a.bound, b.bound);
  if (b.objective < a.objective) {
    a.objective = b.objective;
    a.point = b.point;
  }
  if (a.has_point() && a.objective - a.bound <= query.gap_at(a.objective)) a.status = Status::optimal;
  return a;
}

std::optional<Outcome> GlobalSolver::solve_if_convex(std::span<const Interval> box, const Query& query,
                                                     Budget& budget) const {
  Problem problem = problem_;
  for (std::size_t k = 0; k < box.size(); ++k) {
    problem.unknowns[k].lower = box[k].lo;
    problem.unknowns[k].upper = box[k].hi;
  }
  if (std::optional<Outcome> linear = solve_as_milp(problem, query, budget)) return linear;
  Query asked = query;
  asked.feas_tol = std::max(query.feas_tol, kLeastConvexTolerance);
  Lifting lifting = lift(problem, false, budget);
  if (!lifting.problem) return std::nullopt;
  return solve_by_outer_approximation(problem, std::move(*lifting.problem), asked, budget);
}

Outcome GlobalSolver::solve(std::span<const Interval> box, const Query& query, Budget& budget,
                            const SpatialHints& hints) {
  if (!hints.use_convexity || !problem_.disjunctions.empty() || unproved_ >= kMostUnproved ||
      query.node_limit < 8 * kTrialNodes) {
    return spatial_.solve(box, query, budget, hints);
  }
  Query trial = query;
  trial.node_limit = static_cast<std::int64_t>(budget.threshold(Late::convex_hand_over, kTrialNodes));
  Outcome known = spatial_.solve(box, trial, budget, hints);
  const bool settled =
      known.status != Status::limit || known.objective <= query.good_enough ||
      (hints.cutoff_share > 0 && known.has_point() &&
       known.objective - known.bound <= hints.cutoff_share * (query.cutoff - known.objective));
  if (settled || budget.exhausted()) return known;

  std::optional<Outcome> convex = solve_if_convex(box, query, budget);
  if (convex) budget.reach(Late::convex_hand_over);
  unproved_ = convex ? 0 : unproved_ + 1;
  if (convex && convex->status != Status::error) known = merged(std::move(*convex), known, query);
  if (known.status != Status::limit || budget.exhausted()) return known;
  return merged(spatial_.solve(box, query, budget, hints), known, query);
}

Outcome solve_globally(const Problem& problem, const Query& query, Budget& budget) {
  if (std::optional<Outcome> linear = solve_as_milp(problem, query, budget)) {
    if (!is_imprecise(*linear, query) || (query.top_level ? budget.finished() : budget.exhausted()))
      return std::move(*linear);
    linear->status = Status::limit;
    return merged(Spatial(problem).solve(query, budget), *linear, query);
  }
  GlobalSolver solver(problem);
  return query.top_level ? solver.spatial().solve(query, budget)
                         : solver.solve(solver.spatial().box(), query, budget);
}

}  // namespace stackel
