#pragma once

#include <optional>

#include "model/graph.h"

namespace stackel {

/// factor * base + constant
struct Proportion {
  double factor;
  double constant;
};

/// The formula in terms of `base`, if it is a multiple of that and a constant.
std::optional<Proportion> proportion(Graph& graph, NodeId formula, NodeId base);

/// cofactor * curve. Where the curve is a logarithm or a power of u, and the cofactor a proportion of u, this
/// is a sum of curves of u alone, such as u log u. That may be defined at u = 0 where the product is not.
NodeId merged_product(Graph& graph, NodeId cofactor, NodeId curve);

/// The operands of nested products, in any order; just the formula if they are too many.
std::vector<NodeId> multiplicands(const Graph& graph, NodeId formula);

}  // namespace stackel
