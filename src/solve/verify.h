#pragma once

#include <span>
#include <vector>

#include "search/budget.h"
#include "solve/prepared_model.h"
#include "stackel/solve.h"

namespace stackel {

/// Checks a point, indexed by the model's variables and in the written units, on the model's own formulas and
/// with fresh global solves.
Verification verify_point(const PreparedModel& model, std::span<const double> point, const Options& options,
                          Budget& budget);

/// May the point owe its feasibility to the tolerance, and so be better than any exact one? `elapsed` is the
/// time that the run has taken.
bool is_loose(const PreparedModel& model, std::span<const double> point, Options options, double elapsed);

/// Named values by the model's variables, NaN for those without one. Throws InputError if a name is unknown.
std::vector<double> values_from(const ModelData& model, const std::vector<NamedValue>& values);

/// The same, NaN for those that are not reported. Any other that is not fixed must have a value.
std::vector<double> point_from(const ModelData& model, const std::vector<NamedValue>& values);

/// The values that are part of an answer, by name.
std::vector<NamedValue> reported_values(const ModelData& model, std::span<const double> point);

/// Is this variable's value part of an answer? Those of scenarios and recourse are not.
bool is_reported(const ModelData& model, int variable);

}  // namespace stackel
