#pragma once

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// Branch and cut on the relaxation without the followers' optimality. The model must be one that
/// `linear_refusal` accepts.
Outcome solve_by_branch_cut(const ModelData& model, const Options& options, Budget& budget);

}  // namespace stackel
