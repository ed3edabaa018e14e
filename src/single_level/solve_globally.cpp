#include "single_level/solve_globally.h"

#include <algorithm>

#include "evaluate/compiled_problem.h"
#include "single_level/milp/from_problem.h"
#include "single_level/milp/product_problem.h"
#include "single_level/outer_approx/outer_approx.h"
#include "single_level/piecewise_solver.h"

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

/// Fewer free unknowns gain nothing from being split.
constexpr int kFewestToSplit = 3;

std::vector<char> free_in(std::span<const Interval> box) {
  std::vector<char> is_free(box.size());
  std::ranges::transform(box, is_free.begin(), [](Interval range) { return range.lo != range.hi; });
  return is_free;
}

std::unique_ptr<PiecewiseSolver> split_solver(const Problem& problem, const std::vector<char>& is_free) {
  if (!problem.disjunctions.empty() || std::ranges::count(is_free, 1) < kFewestToSplit) return nullptr;
  std::unique_ptr<SplitProblem> split = split_problem(problem, is_free);
  return split ? std::make_unique<PiecewiseSolver>(std::move(split)) : nullptr;
}

/// One LP is cheaper than many, but the trees of independent pieces would multiply.
std::optional<Outcome> solve_integers_in_pieces(const Problem& problem, const Query& query, Budget& budget) {
  if (query.top_level || std::ranges::none_of(problem.unknowns, &Unknown::integer)) return std::nullopt;
  const std::vector<Interval> box = box_of(problem);
  const std::unique_ptr<PiecewiseSolver> pieces = split_solver(problem, free_in(box));
  return pieces ? std::optional(pieces->solve(box, query, budget, {})) : std::nullopt;
}

}  // namespace

GlobalSolver::GlobalSolver(const Problem& problem) : problem_(problem), spatial_(problem) {}
GlobalSolver::~GlobalSolver() = default;

// A split stays valid while no parameter becomes free.
PiecewiseSolver* GlobalSolver::pieces_in(std::span<const Interval> box) {
  if (box.size() < kFewestToSplit) return nullptr;
  std::vector<char> is_free = free_in(box);
  if (is_free.size() != is_free_.size() || !std::ranges::equal(is_free, is_free_, std::less_equal())) {
    pieces_ = split_solver(problem_, is_free);
    is_free_ = std::move(is_free);
  }
  return pieces_.get();
}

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
  if (PiecewiseSolver* pieces =
          hints.use_convexity && !hints.branching.integers_only ? pieces_in(box) : nullptr)
    return pieces->solve(box, query, budget, hints);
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
  if (std::optional<Outcome> pieces = solve_integers_in_pieces(problem, query, budget))
    return std::move(*pieces);
  std::optional<Outcome> linear = solve_as_milp(problem, query, budget);
  if (!linear) linear = solve_products_as_milp(problem, query, budget);
  if (linear) {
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
