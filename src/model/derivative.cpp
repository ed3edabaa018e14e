#include <algorithm>
#include <unordered_set>

#include "model/algebra.h"

namespace stackel {
namespace {

NodeId sign_of(Graph& graph, NodeId a) { return graph.quotient(a, graph.unary(Op::abs, a)); }

/// The derivative of node `id` by its first or second operand.
NodeId partial(Graph& graph, NodeId id, bool second) {
  const Node node = graph[id];
  switch (node.op) {
    case Op::product: return second ? node.a : node.b;
    case Op::quotient:
      return second ? graph.affine(-1, graph.product(node.a, graph.power(node.b, -2)))
                    : graph.power(node.b, -1);
    case Op::min:
    case Op::max: {
      const double half = (node.op == Op::max) != second ? 0.5 : -0.5;
      return graph.affine(half, sign_of(graph, graph.subtract(node.a, node.b)), 0.5);
    }
    case Op::power: return graph.affine(node.value, graph.power(node.a, node.value - 1));
    case Op::exp: return id;
    case Op::log: return graph.power(node.a, -1);
    case Op::xlogx: return graph.affine(1, graph.unary(Op::log, node.a), 1);
    case Op::sin: return graph.unary(Op::cos, node.a);
    case Op::cos: return graph.affine(-1, graph.unary(Op::sin, node.a));
    case Op::tan: return graph.affine(1, graph.power(id, 2), 1);
    case Op::atan: return graph.power(graph.affine(1, graph.power(node.a, 2), 1), -1);
    case Op::tanh: return graph.affine(-1, graph.power(id, 2), 1);
    default: return sign_of(graph, node.a);
  }
}

/// For a share a / (c a + r), where a is a term of the denominator: c, or else zero.
double weight_in_denominator(const Graph& graph, const Node& quotient) {
  if (graph[quotient.b].op != Op::sum || graph[quotient.b].b == 1) return 0;
  const std::span<const Term> terms = graph.terms(quotient.b);
  const auto found = std::ranges::find(terms, quotient.a, &Term::node);
  return found == terms.end() ? 0 : found->coefficient;
}

/// The derivatives of a share q = a / d by a and by the terms of r are (r / d) / d and -q / d. By the usual
/// rule the first would be the difference of two terms that have no bound where d is small.
void pass_share(Graph& graph, NodeId share, double weight, NodeId adjoint,
                std::unordered_map<NodeId, std::vector<Term>>& adjoints) {
  const Node node = graph[share];
  const NodeId rest = graph.subtract(node.b, graph.affine(weight, node.a));
  const auto through = [&](NodeId ratio) { return graph.product(adjoint, graph.quotient(ratio, node.b)); };
  adjoints[node.a].push_back({through(graph.quotient(rest, node.b)), 1});
  const NodeId falling = through(share);
  for (const Term& term : terms_of(graph, rest)) adjoints[term.node].push_back({falling, -term.coefficient});
}

}  // namespace

// Reverse accumulation, restricted to the nodes that depend on a wanted variable.
std::vector<NodeId> gradient(Graph& graph, NodeId root, std::span<const int> variables,
                             const StopTest& must_stop) {
  const std::vector<NodeId> order = reachable(graph, {&root, 1});
  std::unordered_set<NodeId> varies;
  for (const int variable : variables) {  // a short row of a large model uses few of them
    const NodeId id = graph.variable(variable);
    if (std::binary_search(order.begin(), order.end(), id)) varies.insert(id);
  }
  for (const NodeId id : order) {
    graph.for_each_operand(id, [&](NodeId operand) {
      if (varies.contains(operand)) varies.insert(id);
    });
  }

  std::unordered_map<NodeId, std::vector<Term>> adjoints = {{root, {{Graph::kOne, 1}}}};
  for (auto id = order.rbegin(); id != order.rend(); ++id) {
    const Node node = graph[*id];
    if (node.op == Op::variable || !varies.contains(*id)) continue;
    const NodeId adjoint = graph.sum(adjoints[*id]);
    if (node.op == Op::sum) {
      for (const Term& term : graph.terms(*id)) adjoints[term.node].push_back({adjoint, term.coefficient});
      continue;
    }
    if (const double weight = node.op == Op::quotient ? weight_in_denominator(graph, node) : 0; weight != 0) {
      pass_share(graph, *id, weight, adjoint, adjoints);
      continue;
    }
    for (const bool second : {false, true}) {
      const NodeId operand = second ? node.b : node.a;
      if (operand == kNoNode || !varies.contains(operand)) continue;
      adjoints[operand].push_back({graph.product(adjoint, partial(graph, *id, second)), 1});
    }
  }

  std::vector<NodeId> partials;
  partials.reserve(variables.size());
  for (const int variable : variables) {
    if (must_stop && must_stop()) break;
    const auto found = adjoints.find(graph.variable(variable));
    partials.push_back(found == adjoints.end() ? Graph::kZero : graph.sum(found->second));
  }
  return partials;
}

}  // namespace stackel
