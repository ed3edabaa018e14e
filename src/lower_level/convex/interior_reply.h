#pragma once

#include <span>
#include <vector>

#include "evaluate/interval.h"
#include "model/model_data.h"
#include "model/problem.h"
#include "search/budget.h"

namespace stackel {

/// Is it proved that, for every choice of the leader in `box`, some reply of this convex follower meets its
/// curved rows and `strict` strictly? If one reply does so for all choices, the curved rows' multipliers get
/// bounds, by constraint. `box` holds all replies too.
bool has_interior_reply(const ModelData& model, int block, std::span<const Interval> box,
                        std::span<const Row> strict, std::vector<double>& largest_multipliers,
                        Budget& budget);

}  // namespace stackel
