#pragma once

#include <memory>
#include <optional>

#include "model/problem.h"
#include "search/budget.h"
#include "single_level/spatial/hints.h"

namespace stackel {

class Service;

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
  struct Search;
  std::unique_ptr<Search> search_;
};

/// On another rank: works in the lanes of the spatial search that it was summoned to.
void join_spatial_search(Service& service);

}  // namespace stackel
