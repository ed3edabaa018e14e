#pragma once

#include "model/model_data.h"

namespace stackel {

/// Writes the ways in which the leader's switches act on followers as linear rows and costs, where it can.
/// The model keeps its variables, and may gain switches and rows of the leader.
void write_switches_linearly(ModelData& model);

}  // namespace stackel
