#pragma once

#include "model/model_data.h"

namespace stackel {

/// Turns each follower and each exists block into its independent pieces, as blocks of the same name.
void split_blocks(ModelData& model);

}  // namespace stackel
