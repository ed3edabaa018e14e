#pragma once

#include "lower_level/parametric/lower_level.h"

namespace stackel {

/// The follower's problem against the worst of the leader's choices in a box, by interval arithmetic on the
/// formulas (the 2014 paper's RIUB). Its unknowns are the follower's own variables, and then each parameter's
/// lower and upper bound in turn.
///
/// It only proposes a reply: the caller proves what that reply achieves, so poles need no care here.
Problem robust_counterpart(Graph& graph, const LowerLevel& follower);

}  // namespace stackel
