#pragma once

#include "model/model_data.h"

namespace stackel {

/// May `gather_entropies` change the model?
bool has_logarithms(const ModelData& model);

/// Writes each u * log(u) as one curve, whose value at zero is zero, however it is spelt.
void gather_entropies(ModelData& model);

}  // namespace stackel
