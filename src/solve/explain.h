#pragma once

#include "model/model_data.h"
#include "search/budget.h"

namespace stackel {

/// Explaining infeasibility may take as long as proving it did, or this many seconds.
inline constexpr double kLeastExplaining = 0.25;

/// Says in the model's own names why a model, already proved infeasible, is so: which constraints conflict,
/// or which of the leader's constraints a follower's reply breaks. Empty if the budget allows no explanation.
std::string explain_infeasibility(const ModelData& model, Budget& budget);

}  // namespace stackel
