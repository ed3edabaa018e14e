#pragma once

#include "single_level/spatial/spatial.h"

namespace stackel {

class PiecewiseSolver;

/// Solves one problem globally over many boxes, each with the engine that suits it there.
///
/// Where the box's fixed unknowns leave independent pieces, each is solved alone. Otherwise the spatial
/// search has the least overhead, so it goes first. If it needs more than a few nodes and the problem is
/// provably convex but for integrality on that box, the linear tree or outer approximation takes over.
class GlobalSolver {
 public:
  /// The problem and its graph must outlive the solver.
  explicit GlobalSolver(const Problem& problem);
  ~GlobalSolver();

  Outcome solve(std::span<const Interval> box, const Query& query, Budget& budget,
                const SpatialHints& hints = {});
  Spatial& spatial() { return spatial_; }

 private:
  std::optional<Outcome> solve_if_convex(std::span<const Interval> box, const Query& query,
                                         Budget& budget) const;

  PiecewiseSolver* pieces_in(std::span<const Interval> box);

  const Problem& problem_;
  Spatial spatial_;
  std::vector<char> is_free_;  // by unknown, when `pieces_` was last looked for
  std::unique_ptr<PiecewiseSolver> pieces_;
  int unproved_ = 0;  // boxes in a row on which convexity could not be proved
};

/// Solves a problem once, to proven global optimality.
Outcome solve_globally(const Problem& problem, const Query& query, Budget& budget);

/// What two searches of one problem found and proved together.
Outcome merged(Outcome a, const Outcome& b, const Query& query);

}  // namespace stackel
