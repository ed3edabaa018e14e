#pragma once

#include <span>
#include <vector>

#include "model/model_data.h"

namespace stackel {

/// How far each row's enclosure at the point lies from its range. Infinite where a row is undefined.
std::vector<double> row_distances(const ModelData& model, std::span<const int> constraints,
                                  std::span<const double> point);

/// How much of the formula's value at the point verification puts down to rounding.
double rounding_at(const Graph& graph, NodeId formula, std::span<const double> point);

/// What is left of a distance from the row after that allowance.
double beyond_rounding(const Graph& graph, const ConstraintData& row, std::span<const double> point,
                       double distance);

}  // namespace stackel
