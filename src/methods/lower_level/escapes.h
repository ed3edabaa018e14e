#pragma once

#include "methods/lower_level/response.h"

namespace stackel {

/// A way for a response to become infeasible somewhere in the parameters' box: at each such place, `body`
/// with the affine path substituted is at least `threshold`.
struct Escape {
  NodeId body;  // in the level's own variables
  double sign;  // of the body: 1 for an upper bound that is passed, -1 for a lower one
  double threshold;
  bool strict;  // it is even above the threshold
};

/// The rows and bounds that the path is not proved to respect, with the own variables confined to `box`.
/// Nothing if it is infeasible throughout, or a row is undefined somewhere.
std::optional<std::vector<Escape>> find_escapes(const LowerLevel& level, const Path& path,
                                                std::span<const Interval> box);

/// The escape as an alternative, given its body with the path substituted.
Alternative escape_alternative(Graph& graph, const LowerLevel& level, const Escape& escape,
                               NodeId substituted);

}  // namespace stackel
