#pragma once

#include <map>

#include "model/graph.h"

// Multiplying (x - c)(y - c) out costs the digits of c^2. About c it costs none.
namespace stackel {

/// By variable: the number that an operand such as x - c measures it from, where that is far from zero.
using Centres = std::map<int, double>;

Centres centres_in(const Graph& graph, NodeId formula);

/// The formula with x + sign * c in the place of each x.
NodeId shifted(Graph& graph, NodeId formula, const Centres& centres, double sign);

}  // namespace stackel
