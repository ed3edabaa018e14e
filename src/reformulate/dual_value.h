#pragma once

#include <optional>
#include <string>

#include "analyse/linear_level.h"

namespace stackel {

/// Adds a variable of the leader, with this name or one like it.
NodeId add_auxiliary(ModelData& model, std::string name, Interval bounds, bool integer = false);

/// A linear formula that never exceeds `coefficient * x * factor` for a switch x, and that can equal it.
/// `range` must be bounded, and hold the factor.
NodeId product_from_below(ModelData& model, LinearEntry x, NodeId factor, Interval range,
                          const std::string& name);

/// Adds a convex level's multipliers and its dual rows to the leader. Returns a concave formula in them that
/// never exceeds the level's optimal value, and can equal it. Nothing if a product of a multiplier with a
/// variable of the leader cannot be made linear; the model is then of no use.
std::optional<NodeId> add_dual_value(ModelData& model, const LinearLevel& level);

}  // namespace stackel
