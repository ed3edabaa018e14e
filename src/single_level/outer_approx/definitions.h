#pragma once

#include <span>
#include <vector>

#include "evaluate/interval.h"
#include "model/problem.h"

namespace stackel {

/// An equality that defines an unknown which can always move one way without harm, such as the objective's
/// variable in `z = f(x)`. One side of it may be dropped: moving the unknown restores it.
struct Definition {
  int row;
  int unknown;
  double coefficient;  // of the unknown in the row
  double sign;         // the side kept is sign * body <= sign * bound
};

/// Listed in the order in which they are restored. `box` holds every feasible point.
std::vector<Definition> find_definitions(const Problem& problem, std::span<const Interval> box);

}  // namespace stackel
