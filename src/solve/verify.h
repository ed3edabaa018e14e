#pragma once

#include "model/model_data.h"
#include "model/problem.h"
#include "search/budget.h"
#include "stackel/solve.h"

namespace stackel {

/// Checks a point, indexed by the model's variables, on the model's own formulas and with fresh global
/// solves.
Verification verify_point(const ModelData& model, std::span<const double> point, const Options& options,
                          Budget& budget);

/// Named values by the model's variables, NaN for those that are not reported. Throws InputError if one is
/// unknown or missing.
std::vector<double> point_from(const ModelData& model, const std::vector<NamedValue>& values);

/// Is this variable's value part of an answer? Those of scenarios and recourse are not.
bool is_reported(const ModelData& model, int variable);

/// How far the point is from meeting each row, beyond what rounding explains. Infinite where a row is
/// undefined.
std::vector<double> row_violations(const ModelData& model, std::span<const int> constraints,
                                   std::span<const double> point);

}  // namespace stackel
