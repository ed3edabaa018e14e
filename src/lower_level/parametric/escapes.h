#pragma once

#include "lower_level/parametric/path.h"

namespace stackel {

/// A way for a response to become infeasible somewhere in the parameters' box: there, sign * body exceeds the
/// limit.
struct Escape {
  NodeId body;  // in the level's variables
  double sign;  // 1 for an upper bound that is passed, -1 for a lower one
  double limit;
  double slack;  // how much less the body can be when the affine path is substituted for the true one
  bool exact;    // that substitution loses nothing
};

/// The rows and bounds that the path is not proved to respect, with the own variables confined to `box`.
/// Nothing if it is infeasible throughout, or a row is undefined somewhere.
std::optional<std::vector<Escape>> find_escapes(const LowerLevel& level, const Path& path,
                                                std::span<const Interval> box);

/// The escape as an alternative, given its body with the path substituted.
Alternative escape_alternative(Graph& graph, const LowerLevel& level, const Escape& escape,
                               NodeId substituted);

/// Is the formula linear, with whole coefficients, in the level's integer parameters alone?
bool takes_whole_values(const Graph& graph, const LowerLevel& level, NodeId body);

/// Adds a cut to a problem: as a row if it has one alternative.
void add_cut(Problem& problem, Disjunction cut);

}  // namespace stackel
