#pragma once

#include <span>
#include <vector>

#include "model/problem.h"
#include "search/budget.h"

namespace stackel {

/// Looks for a better reply among those that are as nearly feasible as `reply` is, which lists a value for
/// each unknown of the follower's problem. Returns it, or nothing.
std::vector<double> rival_at_edge(const Problem& follower, std::span<const double> reply, double tolerance,
                                  Budget& budget);

}  // namespace stackel
