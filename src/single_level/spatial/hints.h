#pragma once

#include <functional>
#include <span>

#include "evaluate/interval.h"

namespace stackel {

class Budget;

struct BranchingRules {
  /// The scores of so many leading unknowns are multiplied by this weight.
  int leading = 0;
  double leading_weight = 1;
  /// Scores are multiplied by this power of a variable's relative width. More keeps the regions closer to
  /// cubes.
  double width_exponent = 0.25;
  /// Disjunctions are branched on only once no leading unknown is wider than this share of its first range.
  double width_before_deciding = kInfinity;
  /// No range of a continuous variable is divided, so the search solves the convex relaxation with
  /// integrality kept.
  bool integers_only = false;

  STACKEL_FIELDS(leading, leading_weight, width_exponent, width_before_deciding, integers_only)
};

/// What a caller can tell the spatial search beyond its Query.
struct SpatialHints {
  /// A point to try first, and whether to run a local solver from it.
  std::span<const double> start;
  bool descend_from_start = false;
  /// That solver gets this many times its usual steps.
  int start_patience = 1;
  /// Where to draw tangents while there is no best point.
  std::span<const double> touching;
  /// With a finite cutoff, stop once the gap is this share of the distance from the best point to the cutoff.
  double cutoff_share = 0;
  /// Draw tangents at the best point, which close a convex problem at once, and let GlobalSolver hand such
  /// problems on.
  bool use_convexity = true;
  /// Narrows a box further, keeping the feasible points at or below a cutoff, and returns a bound on them.
  using Contractor = std::function<double(std::span<Interval> box, double cutoff)>;
  /// Called once for each lane of the search, from any thread.
  std::function<Contractor(Budget& budget)> make_contractor;
  BranchingRules branching;
  /// For debugging: a feasible point. The search throws std::logic_error at the first node that loses it.
  std::span<const double> known_optimum;
};

}  // namespace stackel
