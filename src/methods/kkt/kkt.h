#pragma once

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

// Branches on the complementarity of the followers' KKT conditions. The model must be one that `kkt_refusal`
// accepts.
Outcome solve_by_kkt(const ModelData& model, const Options& options, Budget& budget);

/// What it, or the penalty method, would do to the model's products.
std::vector<std::string> steps_of_kkt(const ModelData& model, Budget& budget);

}  // namespace stackel
