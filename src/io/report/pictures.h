#pragma once

#include <string>

#include "model/model_data.h"
#include "stackel/result.h"

// Each returns a section of the report, or nothing where it does not apply.
namespace stackel::report {

std::string bounds_over_time(const Result& result);

std::string leader_follower_plane(const ModelData& model, const Result& result);

/// For each `forall` of one or two variables: where its binding scenarios lie.
std::string scenario_pictures(const ModelData& model, const Result& result);

}  // namespace stackel::report
