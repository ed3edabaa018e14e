#pragma once

#include <memory>

#include "reformulate/restatement.h"

namespace stackel {

/// The model with a variable and rows in place of each kink that its follower wants low, as an `abs` or a
/// `max`, or high, as a `min`. Null if there is none.
std::unique_ptr<Restatement> restate_kinks(const ModelData& source);

}  // namespace stackel
