#pragma once

#include <optional>
#include <string>

#include "methods/branch_cut/linear_follower.h"
#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

// Why branch-and-cut cannot take the model, or nothing: every constraint and each follower's objective is
// linear, and the leader's variables in the followers' constraints are integer.
std::optional<std::string> branch_cut_refusal(const ModelData& model, Budget& budget);

// The followers' places in the model's high-point problem. The model must not be refused.
std::vector<FollowerShape> follower_shapes(const ModelData& model);

// Branch and cut on the relaxation without the followers' optimality.
Outcome solve_by_branch_cut(const ModelData& model, const Options& options, Budget& budget);

}  // namespace stackel
