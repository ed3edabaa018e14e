#pragma once

#include <vector>

#include "evaluate/interval.h"
#include "model/model_data.h"

namespace stackel {

/// Each variable's bounds, with those that its own block states as rows. They are not rounded outward, so
/// they serve only estimates.
std::vector<Interval> stated_bounds(const ModelData& model);

}  // namespace stackel
