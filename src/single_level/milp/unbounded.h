#pragma once

#include <vector>

#include "single_level/milp/tree_lp.h"

namespace stackel {

/// After an `unbounded` solve: a direction of descent that no row or bound ends. Empty if there is none.
std::vector<double> endless_direction(const Lp& lp, Budget& budget);

/// The problem within the LP's present bounds, without an objective.
Milp feasibility_problem(const TreeLp& relaxation);

}  // namespace stackel
