#pragma once

#include <vector>

#include "model/model_data.h"

// Terms of a follower's objective that the follower cannot move change no reply. They can be dropped, as long
// as the leader stays where they are defined.
namespace stackel {

struct ObjectiveSplit {
  int block;
  NodeId own;
  NodeId rest;             ///< the terms that the follower cannot move
  bool is_defined = true;  ///< the rest is, within the bounds
};

/// One for each follower.
std::vector<ObjectiveSplit> split_objectives(ModelData& model);

/// Where the leader's variables multiply all of a follower's own terms by something that is never zero but
/// varies widely, puts its largest value in its place. That changes no reply, and only tightens the
/// tolerance.
void level_factors(ModelData& model, std::vector<ObjectiveSplit>& splits);

/// Moves the rest into the block's `offset`. The leader may gain a constraint.
void drop_offset(ModelData& model, const ObjectiveSplit& split);

}  // namespace stackel
