#pragma once

#include <string>

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

// Branches on the complementarity of the followers' KKT conditions. The model must be one that `kkt_refusal`
// accepts.
Outcome solve_by_kkt(const ModelData& model, const Options& options, Budget& budget);

// The single-level problem as text. Throws InputError if the model has none.
std::string kkt_reformulation(const ModelData& model);

}  // namespace stackel
