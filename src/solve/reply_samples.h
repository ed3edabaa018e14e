#pragma once

#include "model/model_data.h"
#include "stackel/options.h"

namespace stackel {

/// For a model with one leader and one follower variable, adds the follower's optimal replies at evenly
/// spaced choices of the leader, for the report to draw. A search itself meets too few. Takes a second at
/// most.
void add_reply_samples(const ModelData& model, const Options& options, Result& result);

}  // namespace stackel
