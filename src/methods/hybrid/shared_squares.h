#pragma once

#include "evaluate/interval.h"

// A distance between a design and a scenario leaves squares such as (x - 0.3)^2 in each cut, and every one of
// them would be a column of the relaxation. These identities leave fewer.
namespace stackel {

/// The formula, with the squares of one variable that a sum has with one sign made into a single square. The
/// new numbers are rounded like those substituted into a cut, and large ones are left alone.
NodeId merge_squares(Graph& graph, NodeId formula);

/// The objective, with a x^2 + b x written as one square for each x that `designs` does not bound: intervals
/// make infinity minus infinity of the two terms. It is lowered by what its constant can round.
NodeId complete_squares(Graph& graph, NodeId objective, std::span<const Interval> designs);

/// The excess, with its concave squares of one design variable multiplied out around the middle of that
/// variable's range, so that all cuts share one square. It is lowered by more than that can round, so within
/// `designs` it is never above the excess.
NodeId share_squares(Graph& graph, NodeId excess, std::span<const Interval> designs);

}  // namespace stackel
