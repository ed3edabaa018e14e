#pragma once

#include "methods/hybrid/scenario_cut.h"

namespace stackel {

/// Scenarios share nothing but the design, so one search over all of their recourse would multiply their
/// trees. This narrows a box of the whole problem by a short search for each scenario alone, at the sum of
/// their costs.
class BlockContractor {
 public:
  /// The whole problem's unknowns are those of `leader`, and then each cut's copies in turn.
  BlockContractor(const Problem& leader, std::span<const ScenarioCut* const> cuts, Budget& budget);

  /// Keeps every feasible point at or below the cutoff, and returns a lower bound on their objective.
  double narrow(std::span<Interval> box, double cutoff);

 private:
  struct Block {
    Spatial solver;
    int first_copy;
    int copies;
  };

  int shared_;
  std::vector<Block> blocks_;
  std::vector<Interval> part_;
  Budget& budget_;
};

}  // namespace stackel
