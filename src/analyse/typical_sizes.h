#pragma once

#include <vector>

#include "model/model_data.h"

namespace stackel {

/// For each variable, how far it typically has to move to matter; one where the model does not say otherwise.
/// It is an estimate, on which no claim may rest.
std::vector<double> typical_sizes(const ModelData& model);

}  // namespace stackel
