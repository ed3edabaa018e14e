#pragma once

#include <vector>

#include "model/model_data.h"

namespace stackel {

/// Where a root in the leader's objective is within rounding of the edge of its domain, the objective depends
/// on the order of the arithmetic. This is a point just inside, for which it does not. Empty if none is
/// needed.
std::vector<double> steadied(const ModelData& model, std::vector<double> point);

}  // namespace stackel
