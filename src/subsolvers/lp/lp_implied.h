#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "subsolvers/lp/sparse_rows.h"

namespace stackel {

// A bound so far from the value that its product with a rounding error matters.
inline bool is_far(double bound, double value) { return std::abs(bound) > 1e4 * (1 + std::abs(value)); }

// The columns' bounds, with those far from `point` replaced by what the rows imply in exact arithmetic.
void imply_far_bounds(const LpData& data, std::span<const double> point, std::vector<double>& lower,
                      std::vector<double>& upper);

// Whether, up to rounding, the direction keeps every row and bound and the objective has no curvature along
// it. Components that head for a bound are taken for noise, and the rows must hold without them.
bool is_endless(const LpData& data, std::span<const double> ray);

}  // namespace stackel
