#pragma once

#include <vector>

#include "model/model_data.h"
#include "text/listing.h"

namespace stackel {

/// A linear formula under a root, and the follower's variable that now equals it.
struct RootEdge {
  NodeId operand;
  int variable;

  STACKEL_FIELDS(operand, variable)
};

/// Gives each root's operand a variable of its follower, where that follower can take it to zero. Returns the
/// names of those followers, and adds to `edges`.
Names lift_root_edges(ModelData& model, std::vector<RootEdge>& edges);

/// Moves the last digits of a point of the model as it was, so that each operand whose variable is zero in
/// `lifted` comes out as zero, or as little above it as can be.
void settle_on_edges(const ModelData& model, std::span<const RootEdge> edges, std::span<const double> lifted,
                     std::vector<double>& point);

}  // namespace stackel
