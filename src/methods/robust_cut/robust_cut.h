#pragma once

#include <optional>
#include <string>

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// Why the model is not one with a linear design, whose forall blocks are all `LinearForall`s; or nothing.
std::optional<std::string> robust_cut_refusal(const ModelData& model, Budget& budget);

/// Branch and cut on the design, with a cut from each scenario that refutes one.
Outcome solve_by_robust_cut(const ModelData& model, const Options& options, Budget& budget);

}  // namespace stackel
