#pragma once

#include "search/budget.h"
#include "single_level/milp/incumbent.h"
#include "single_level/milp/milp.h"

namespace stackel {

/// Is it a MILP, without pairs or squares, of a size at which HiGHS tends to beat the tree? In an eager run
/// every other MILP is, so that small tests meet both.
bool suits_library(const Milp& milp, const Budget& budget);

struct HandOver {
  double objective_step;  ///< the spacing of the objective's values, or 0
  double own_bound;       ///< what the tree has proved
  std::int64_t node_limit;
  double work_limit;
};

struct LibraryEffort {
  std::int64_t nodes;
  double work;
};

/// Lets HiGHS work on the incumbent's query. Its point is offered once the tree has checked it. Its bound
/// becomes the floor, and the budget is told so, unless the run is rigorous or the numbers are too wide for
/// HiGHS's absolute tolerances; then it only searches briefly for a point.
LibraryEffort hand_over(const Milp& milp, const HandOver& terms, Incumbent& incumbent, Budget& budget);

}  // namespace stackel
