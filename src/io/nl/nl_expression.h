#pragma once

#include <span>

#include "io/nl/nl_stream.h"
#include "model/graph.h"

namespace stackel::nl {

// Reads one formula in prefix form. `leaves` are the variables and then the defined variables.
NodeId read_expression(NlStream& stream, Graph& graph, std::span<const NodeId> leaves);

}  // namespace stackel::nl
