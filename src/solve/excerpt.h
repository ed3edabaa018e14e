#pragma once

#include <span>
#include <vector>

#include "solve/prepared_model.h"

namespace stackel {

/// One follower and what it sees of the leader, as a model of their own. Work on it costs what the follower's
/// size does, however many others there are.
struct Excerpt {
  static constexpr int kFollower = 1;

  /// `whole_point` is one of the written model.
  Excerpt(const PreparedModel& model, int block, std::span<const double> whole_point);

  ModelData written;
  ModelData scaled;
  std::vector<double> point;  ///< in the written units
};

}  // namespace stackel
