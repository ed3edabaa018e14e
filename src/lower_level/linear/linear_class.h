#pragma once

#include <optional>
#include <string>

#include "lower_level/linear/linear_follower.h"
#include "model/model_data.h"
#include "search/budget.h"

namespace stackel {

/// Why the followers are no `LinearFollower`s of a linear relaxation, or nothing: every constraint and each
/// follower's objective is linear, and the leader's variables in the followers' constraints are integer.
std::optional<std::string> linear_refusal(const ModelData& model, Budget& budget);

/// The followers' places in the model's high-point problem. The model must not be refused.
std::vector<FollowerShape> follower_shapes(const ModelData& model);

}  // namespace stackel
