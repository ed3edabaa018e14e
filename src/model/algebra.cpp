#include "model/algebra.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include "model/numbers.h"

namespace stackel {
namespace {

/// The position of `id` in an ascending list of nodes.
std::size_t position(const std::vector<NodeId>& order, NodeId id) {
  return std::lower_bound(order.begin(), order.end(), id) - order.begin();
}

/// Sweeping over so many nodes costs about as much as one step of a heap.
constexpr std::size_t kNodesPerHeapStep = 16;

std::vector<NodeId> reachable_by_marks(const Graph& graph, std::span<const NodeId> roots) {
  std::vector<char> marked(*std::ranges::max_element(roots) + 1);
  for (const NodeId root : roots) marked[root] = 1;
  std::vector<NodeId> order;
  for (auto id = static_cast<NodeId>(marked.size()) - 1; id >= 0; --id) {
    if (marked[id] == 0) continue;
    order.push_back(id);
    graph.for_each_operand(id, [&](NodeId operand) { marked[operand] = 1; });
  }
  std::reverse(order.begin(), order.end());
  return order;
}

int power_degree(int base, double exponent) {
  if (base == 0) return 0;
  if (exponent < 0 || !is_whole(exponent)) return kNotPolynomial;
  return static_cast<int>(std::min<double>(base * exponent, kNotPolynomial));
}

/// The node's operation on the images of its operands. The graphs may be the same.
template <class Image>
NodeId rebuilt(const Graph& from, NodeId id, Graph& to, const Image& image) {
  const Node node = from[id];
  if (node.op == Op::constant) return to.constant(node.value);
  if (node.op == Op::power) return to.power(image(node.a), node.value);
  if (is_binary(node.op)) return to.binary(node.op, image(node.a), image(node.b));
  if (is_unary(node.op)) return to.unary(node.op, image(node.a));
  std::vector<Term> terms = terms_of(from, id);
  for (Term& term : terms) term.node = image(term.node);
  return to.sum(terms, node.value);
}

}  // namespace

std::vector<Term> terms_of(const Graph& graph, NodeId formula) {
  if (graph[formula].op == Op::sum) return {graph.terms(formula).begin(), graph.terms(formula).end()};
  return graph.is_constant(formula) ? std::vector<Term>() : std::vector<Term>{{formula, 1}};
}

double constant_of(const Graph& graph, NodeId formula) {
  return graph[formula].op == Op::sum || graph.is_constant(formula) ? graph[formula].value : 0;
}

std::optional<LinearEntry> sole_variable(const Graph& graph, NodeId formula) {
  const Term term =
      graph[formula].op == Op::sum && graph[formula].b == 1 ? graph.terms(formula)[0] : Term{formula, 1};
  if (graph[term.node].op != Op::variable) return std::nullopt;
  return LinearEntry{graph[term.node].a, term.coefficient};
}

std::vector<NodeId> reachable(const Graph& graph, std::span<const NodeId> roots) {
  // Users have larger ids than operands, so a max-heap yields all copies of a node together.
  std::priority_queue<NodeId> pending(roots.begin(), roots.end());
  std::vector<NodeId> order;
  while (!pending.empty()) {
    if (kNodesPerHeapStep * (pending.size() + order.size()) > graph.size())
      return reachable_by_marks(graph, roots);
    const NodeId id = pending.top();
    pending.pop();
    if (!order.empty() && order.back() == id) continue;
    order.push_back(id);
    graph.for_each_operand(id, [&](NodeId operand) { pending.push(operand); });
  }
  std::reverse(order.begin(), order.end());
  return order;
}

std::vector<int> variables_of(const Graph& graph, NodeId root) {
  std::vector<int> variables;
  for (const NodeId id : reachable(graph, {&root, 1})) {
    if (graph[id].op == Op::variable) variables.push_back(graph[id].a);
  }
  return variables;
}

double value_at(const Graph& graph, NodeId root, std::span<const double> point) {
  const std::vector<NodeId> order = reachable(graph, {&root, 1});
  std::vector<double> values(order.size());
  const auto value = [&](NodeId id) { return values[position(order, id)]; };
  for (std::size_t k = 0; k < order.size(); ++k) {
    const Node& node = graph[order[k]];
    values[k] = node.op == Op::variable ? point[node.a] : node.value;
    if (node.op == Op::sum) {
      for (const Term& term : graph.terms(order[k])) values[k] += term.coefficient * value(term.node);
    } else if (node.op > Op::sum) {
      values[k] = apply_op(node.op, value(node.a), is_binary(node.op) ? value(node.b) : node.value);
    }
  }
  return values.back();
}

std::vector<NodeId> substitute(Graph& graph, std::span<const NodeId> roots,
                               std::unordered_map<NodeId, NodeId> replacements) {
  const auto image = [&](NodeId id) {
    const auto found = replacements.find(id);
    return found == replacements.end() ? id : found->second;
  };
  for (const NodeId id : reachable(graph, roots)) {
    bool changed = false;
    graph.for_each_operand(id, [&](NodeId operand) { changed = changed || replacements.contains(operand); });
    if (changed && !replacements.contains(id)) replacements.emplace(id, rebuilt(graph, id, graph, image));
  }
  std::vector<NodeId> images(roots.size());
  std::transform(roots.begin(), roots.end(), images.begin(), image);
  return images;
}

std::vector<NodeId> copy_formulas(const Graph& from, std::span<const NodeId> roots, Graph& to,
                                  std::unordered_map<NodeId, NodeId> images) {
  const auto image = [&](NodeId id) { return images.at(id); };
  for (const NodeId id : reachable(from, roots)) {
    if (from[id].op != Op::variable) images.emplace(id, rebuilt(from, id, to, image));
  }
  std::vector<NodeId> copies(roots.size());
  std::transform(roots.begin(), roots.end(), copies.begin(), image);
  return copies;
}

int degree(const Graph& graph, NodeId root, const std::function<bool(int)>& counts) {
  const std::vector<NodeId> order = reachable(graph, {&root, 1});
  std::vector<int> degrees(order.size());
  const auto of = [&](NodeId id) { return degrees[position(order, id)]; };
  for (std::size_t k = 0; k < order.size(); ++k) {
    const Node& node = graph[order[k]];
    int largest = 0;
    graph.for_each_operand(order[k], [&](NodeId operand) { largest = std::max(largest, of(operand)); });
    switch (node.op) {
      case Op::variable: degrees[k] = !counts || counts(node.a) ? 1 : 0; break;
      case Op::sum: degrees[k] = largest; break;
      case Op::product: degrees[k] = std::min(of(node.a) + of(node.b), kNotPolynomial); break;
      case Op::quotient: degrees[k] = of(node.b) == 0 ? largest : kNotPolynomial; break;
      case Op::power: degrees[k] = power_degree(largest, node.value); break;
      default: degrees[k] = largest == 0 ? 0 : kNotPolynomial;
    }
  }
  return degrees.back();
}

}  // namespace stackel
