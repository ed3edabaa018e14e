#pragma once

#include "model/model_data.h"

namespace stackel {

/// Is there one leader and one follower variable, so that the model can be drawn?
inline bool has_plane(const ModelData& model) {
  return model.problem_class() == ProblemClass::bilevel && model.blocks.size() == 2 &&
         model.leader().variables.size() == 1 && model.blocks[1].variables.size() == 1;
}

}  // namespace stackel
