#pragma once

namespace stackel {

/// The parameters of the hybrid discretisation method for semi-infinite problems.
struct HybridOptions {
  double restriction = 0.01;          ///< the first margin asked of the constraints in upper bounding
  double restriction_factor = 2;      ///< what that margin is divided by
  int restriction_retries = 3;        ///< scenarios that one restriction step may add before it gives up
  double subproblem_gap = 0.1;        ///< the gap of the discretised problems, as a share of the run's
  double scenario_gap = 0.1;          ///< the relative gap to which the worst scenario is sought
  bool local_scenario_search = true;  ///< try a local search for a violated scenario before the global one
};

}  // namespace stackel
