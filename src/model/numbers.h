#pragma once

#include <cmath>
#include <limits>
#include <numbers>

namespace stackel {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kPi = std::numbers::pi;

inline bool is_whole(double value) { return value == std::trunc(value); }

}  // namespace stackel
