#pragma once

#include "model/model_data.h"
#include "text/listing.h"

namespace stackel {

/// Puts a variable and rows in place of each kink that its follower wants low, as an `abs` or a `max`, or
/// high, as a `min`. Returns the names of those followers.
Names lift_kinks(ModelData& model);

}  // namespace stackel
