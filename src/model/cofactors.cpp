#include "model/cofactors.h"

#include <algorithm>

#include "model/algebra.h"

namespace stackel {

std::optional<Proportion> proportion(Graph& graph, NodeId formula, NodeId base) {
  const std::vector<Term> terms = terms_of(graph, formula);
  const std::vector<Term> base_terms = terms_of(graph, base);
  if (terms.empty() || !std::ranges::equal(terms, base_terms, {}, &Term::node, &Term::node))
    return std::nullopt;
  const double factor = terms[0].coefficient / base_terms[0].coefficient;
  const Term difference[] = {{formula, 1}, {base, -factor}};
  const NodeId rest = graph.sum(difference);
  if (!graph.is_constant(rest)) return std::nullopt;
  return Proportion{factor, graph[rest].value};
}

NodeId merged_product(Graph& graph, NodeId cofactor, NodeId curve) {
  const Node node = graph[curve];
  const std::optional<Proportion> share =
      node.op == Op::log || node.op == Op::power ? proportion(graph, cofactor, node.a) : std::nullopt;
  if (!share) return graph.product(cofactor, curve);
  const NodeId raised =
      node.op == Op::log ? graph.unary(Op::xlogx, node.a) : graph.power(node.a, node.value + 1);
  const Term terms[] = {{raised, share->factor}, {curve, share->constant}};
  return graph.sum(terms);
}

std::vector<NodeId> multiplicands(const Graph& graph, NodeId formula) {
  constexpr std::size_t kMost = 64;
  std::vector<NodeId> factors = {formula};
  for (std::size_t k = 0; k < factors.size();) {
    const Node& node = graph[factors[k]];
    if (node.op != Op::product) {
      ++k;
      continue;
    }
    if (factors.size() == kMost) return {formula};
    factors[k] = node.a;
    factors.push_back(node.b);
  }
  return factors;
}

}  // namespace stackel
