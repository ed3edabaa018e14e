#pragma once

#include <vector>

#include "analyse/linear_level.h"

namespace stackel {

/// A range for the multiplier of each row of a convex level. Wherever the level has an optimum, some optimal
/// multipliers lie within all of them at once. Others may not, so they are of no use where `.dual` is.
std::vector<Interval> multiplier_bounds(const LinearLevel& level);

}  // namespace stackel
