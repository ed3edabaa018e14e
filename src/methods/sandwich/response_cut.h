#pragma once

#include <optional>

#include "lower_level/parametric/escapes.h"

namespace stackel {

/// The cut "`value` is at most the follower's objective along the response, or else the response is
/// infeasible there", valid over the parameters' part of `box` for a follower confined to the own part. The
/// first alternative is the inequality, and the only one if the response is feasible throughout. Nothing if
/// no useful cut can be proved.
std::optional<Disjunction> response_cut(Graph& graph, LowerLevel& follower, const Response& response,
                                        std::span<const Interval> box, NodeId value);

/// An upper bound on the follower's objective along the response, if that is feasible throughout; else
/// infinity.
double bound_along(LowerLevel& follower, const Response& response, std::span<const Interval> box);

}  // namespace stackel
