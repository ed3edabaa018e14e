#pragma once

#include <optional>
#include <string>

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

// Why the model's KKT reformulation is not a convex MIQP with complementarity, or nothing.
std::optional<std::string> penalty_refusal(const ModelData& model, Budget& budget);

// A. Horländer and M. Schmidt, "A penalty branch-and-bound method for mixed-integer quadratic bilevel
// problems": branches by adding penalty terms to the objective instead of constraints.
Outcome solve_by_penalty(const ModelData& model, const Options& options, Budget& budget);

}  // namespace stackel
