#pragma once

#include <vector>

#include "evaluate/interval.h"
#include "model/model_data.h"

namespace stackel {

/// Each variable's bounds, with those that its own block states as rows. They are not rounded outward, so
/// they serve only estimates.
std::vector<Interval> stated_bounds(const ModelData& model);

/// A narrower range is a number, and says nothing of a unit.
inline bool is_wider_than_rounding(Interval range) {
  return range.width() > 1e-12 * std::min(range.magnitude(), 1e300);
}

}  // namespace stackel
