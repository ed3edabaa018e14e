#pragma once

#include "model/model_data.h"

namespace stackel {

/// The logarithm to base two of the number of choices that the followers' rows can meet, at most. It is
/// infinite unless the leader's variables in them are binaries. A budget on those lowers it.
double bits_of_binary_choice(const ModelData& model);

}  // namespace stackel
