#pragma once

#include <cmath>
#include <limits>

namespace stackel {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

inline bool is_whole(double value) { return value == std::trunc(value); }

}  // namespace stackel
