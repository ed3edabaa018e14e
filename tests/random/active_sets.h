#pragma once

#include "random/random_model.h"

namespace stackel::sample {

/// For a `quadratic` level with all but the `continuous` variables fixed at `point`: the objective's
/// stationary point on each intersection of rows and bounds, where that is unique and within the bounds. If
/// the level is feasible, one of them is optimal.
void add_stationary_points(const RandomModel& model, const Level& level, const std::vector<int>& continuous,
                           const Point& point, std::vector<Point>& points);

}  // namespace stackel::sample
