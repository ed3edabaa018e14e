#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "evaluate/interval.h"
#include "model/problem.h"
#include "search/budget.h"

namespace stackel {

/// What a caller can tell the search beyond its Query.
struct SpatialHints {
  /// A point to try first.
  std::span<const double> start;
  bool descend_from_start = false;
  /// With a finite cutoff, stop once the gap is this share of the distance from the best point to the cutoff.
  double cutoff_share = 0;
  /// Draw tangents at the best point, which close a convex problem at once, and let GlobalSolver hand such
  /// problems on.
  bool use_convexity = true;
  /// Narrows a box further, keeping the feasible points at or below a cutoff, and returns a bound on them.
  std::function<double(std::span<Interval> box, double cutoff)> contractor;
  /// The unknowns before this position, and those from it on, are preferred for branching by these weights.
  int boundary = 0;
  double weight_before = 1;
  /// Disjunctions are branched on only once no variable is wider than this share of its first range.
  double width_before_deciding = kInfinity;
  /// A known feasible point below the cutoff. The search throws std::logic_error at the first step that loses
  /// it.
  std::span<const double> known_optimum;
};

/// Spatial branch-and-bound: the global solver for nonconvex mixed-integer problems with disjunctions.
/// It compiles a problem once, needs its graph no longer, and solves it over any number of boxes.
class Spatial {
 public:
  explicit Spatial(const Problem& problem);
  Spatial(Spatial&&) noexcept;
  Spatial& operator=(Spatial&&) noexcept;
  ~Spatial();

  /// The problem's own bounds.
  const std::vector<Interval>& box() const;

  /// `box` has an interval for each unknown.
  Outcome solve(std::span<const Interval> box, const Query& query, Budget& budget,
                const SpatialHints& hints = {});
  Outcome solve(const Query& query, Budget& budget) { return solve(box(), query, budget); }

  /// Shrinks `box` around the feasible points at or below the cutoff, by propagation and by minimising and
  /// maximising the `wanted` unknowns over the linear relaxation. False if there are no such points.
  bool tighten(std::span<Interval> box, double cutoff, std::span<const int> wanted, Budget& budget);

  /// Shrinks `box` to the hull of what a search of so many nodes leaves at or below the cutoff, branching
  /// only on the unknowns from `first_branched` on. Returns a lower bound on the objective there, at least
  /// the cutoff if nothing is.
  double enclose(std::span<Interval> box, double cutoff, int nodes, int first_branched, Budget& budget);

 private:
  class Search;
  std::unique_ptr<Search> search_;
};

}  // namespace stackel
