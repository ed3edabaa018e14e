#pragma once

#include <vector>

#include "model/model_data.h"

// Terms of a follower's objective that the follower cannot move change no reply. They can be dropped, as long
// as the leader stays where they are defined.
namespace stackel {

struct ObjectiveSplit {
  int block;
  NodeId own;
  NodeId rest;  ///< the terms that the follower cannot move
};

/// One for each follower.
std::vector<ObjectiveSplit> split_objectives(ModelData& model);

/// Moves the rest into the block's `offset`. The leader may gain a constraint.
void drop_offset(ModelData& model, const ObjectiveSplit& split);

}  // namespace stackel
