#include "analyse/coupling.h"

#include <utility>

namespace stackel {

NodeId sum_of(Graph& graph, std::span<const Summand> summands) {
  std::vector<Term> terms;
  std::vector<Term> inner;
  for (std::size_t k = 0; k < summands.size(); ++k) {
    const Summand& summand = summands[k];
    (summand.factor == kNoNode ? terms : inner).push_back({summand.node, summand.coefficient});
    const bool goes_on = k + 1 < summands.size() && summands[k + 1].factor == summand.factor &&
                         summands[k + 1].op == summand.op;
    if (inner.empty() || goes_on) continue;
    terms.push_back({graph.binary(summand.op, graph.sum(inner), summand.factor), 1});
    inner.clear();
  }
  return graph.sum(terms);
}

Coupling::Coupling(const Graph& graph, std::span<const char> is_free)
    : graph_(graph), groups_(graph.variable_count()), variable_in_(graph.size(), -1), tied_(graph.size()) {
  for (NodeId id = 0; id < graph.size(); ++id) {
    int& variable = variable_in_[id];
    if (graph[id].op == Op::variable && is_free[graph[id].a] != 0) variable = graph[id].a;
    graph.for_each_operand(id, [&](NodeId operand) { variable = std::max(variable, variable_in_[operand]); });
  }
}

int Coupling::join(int a, int b) {
  if (a >= 0 && b >= 0) groups_.join(a, b);
  return std::max(a, b);
}

int Coupling::tie(NodeId formula) {
  if (graph_[formula].op == Op::variable) return variable_in_[formula];
  for (std::vector<NodeId> pending = {formula}; !pending.empty();) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (variable_in_[id] < 0 || std::exchange(tied_[id], 1) != 0) continue;
    graph_.for_each_operand(id, [&](NodeId operand) {
      join(variable_in_[id], variable_in_[operand]);
      if (graph_[operand].op != Op::variable) pending.push_back(operand);
    });
  }
  return variable_in_[formula];
}

void Coupling::add_terms(NodeId formula, Summand outer, std::vector<Summand>& summands) {
  const auto add = [&](NodeId id, double coefficient) {
    Node node = graph_[id];
    if (node.op == Op::product && variable_in_[node.a] < 0) std::swap(node.a, node.b);
    const bool opens = outer.factor == kNoNode && (node.op == Op::product || node.op == Op::quotient) &&
                       variable_in_[id] >= 0 && variable_in_[node.b] < 0 && graph_[node.a].op == Op::sum;
    if (opens) return add_terms(node.a, {kNoNode, coefficient, -1, node.b, node.op}, summands);
    summands.push_back({id, outer.coefficient * coefficient, tie(id), outer.factor, outer.op});
  };
  if (graph_[formula].op != Op::sum) return add(formula, 1);
  for (const Term& term : graph_.terms(formula)) add(term.node, term.coefficient);
  if (graph_[formula].value != 0) add(Graph::kOne, graph_[formula].value);
}

std::vector<Summand> Coupling::summands(NodeId formula) {
  std::vector<Summand> summands;
  add_terms(formula, {kNoNode, 1, -1}, summands);
  return summands;
}

}  // namespace stackel
