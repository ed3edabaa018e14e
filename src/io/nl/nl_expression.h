#pragma once

#include <span>
#include <vector>

#include "io/nl/nl_stream.h"
#include "model/graph.h"

namespace stackel::nl {

/// Reads one formula in prefix form. `leaves` are the variables and then the defined variables.
/// Appends to `used` the index of each leaf that it meets.
NodeId read_expression(NlStream& stream, Graph& graph, std::span<const NodeId> leaves,
                       std::vector<int>& used);

}  // namespace stackel::nl
