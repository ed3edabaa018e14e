#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// As `linear_refusal`, but nothing if writing products as rows would mend the model.
std::optional<std::string> branch_cut_refusal(const ModelData& model, Budget& budget);

/// Branch and cut on the relaxation without the followers' optimality. The model must not be refused.
Outcome solve_by_branch_cut(const ModelData& model, const Options& options, Budget& budget);

/// The outcome's `steps`, without solving.
std::vector<std::string> steps_of_branch_cut(const ModelData& model, Budget& budget);

}  // namespace stackel
