#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/model_data.h"
#include "search/budget.h"

// Sentences on where a model is probably not what was meant.
namespace stackel {

/// Followers that own no variable.
std::vector<std::string> notes_on_followers(const ModelData& model);

/// Forall blocks that admit no scenario at this point, and so demand nothing of it.
std::vector<std::string> notes_on_scenarios(const ModelData& model, std::span<const double> point,
                                            Budget& budget);

}  // namespace stackel
