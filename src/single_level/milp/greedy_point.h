#pragma once

#include <span>
#include <vector>

#include "single_level/milp/milp.h"

namespace stackel {

/// Rounds each integer of `guide` in a direction that no row resists, if it has one, and then moves them
/// toward lower costs, one by one and in exchanges. Returns a point that meets the rows, or nothing. It takes
/// no LP, and suits covering and packing. The MILP must have no pairs, and `guide` must lie within its
/// bounds.
std::vector<double> greedy_point(const Milp& milp, std::span<const double> guide, double tolerance);

}  // namespace stackel
