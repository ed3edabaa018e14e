#pragma once

#include "reformulate/lowering.h"

namespace stackel {

/// Leaves no complementarity pair and no special ordered set. New followers are made only if `may_nest`.
void lower_pairs(Lowering& lowering, bool may_nest);

}  // namespace stackel
