#include "analyse/enclosures.h"

namespace stackel {
namespace {

Enclosure enclose_operation(const Graph& graph, NodeId id, std::span<const Enclosure> earlier) {
  const Node& node = graph[id];
  Enclosure result{Interval::point(node.value), true};
  graph.for_each_operand(
      id, [&](NodeId operand) { result.defined = result.defined && earlier[operand].defined; });
  if (node.op == Op::sum) {
    for (const Term& term : graph.terms(id))
      result.range = result.range + Interval::point(term.coefficient) * earlier[term.node].range;
  } else if (is_binary(node.op)) {
    result.range = enclose_binary(node.op, earlier[node.a].range, earlier[node.b].range);
    result.defined =
        result.defined && (node.op != Op::quotient || is_defined_on(node.op, earlier[node.b].range));
  } else if (is_unary(node.op)) {
    result.range = enclose_unary(node.op, earlier[node.a].range, node.value);
    result.defined = result.defined && is_defined_on(node.op, earlier[node.a].range, node.value);
  }
  return result;
}

}  // namespace

std::vector<Enclosure> enclose_nodes(const Graph& graph, std::span<const Interval> box) {
  std::vector<Enclosure> enclosures(graph.size());
  for (NodeId id = 0; id < graph.size(); ++id) {
    const Enclosure own = graph[id].op == Op::variable ? Enclosure{box[graph[id].a], true}
                                                       : enclose_operation(graph, id, enclosures);
    if (!own.range.empty()) enclosures[id] = own;
  }
  return enclosures;
}

std::vector<Enclosure> enclose_nodes(const ModelData& model) {
  std::vector<Interval> box;
  box.reserve(model.variables.size());
  for (const VariableData& variable : model.variables) box.push_back({variable.lower, variable.upper});
  return enclose_nodes(model.graph, box);
}

}  // namespace stackel
