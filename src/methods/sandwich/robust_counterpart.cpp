#include "methods/sandwich/robust_counterpart.h"

#include <unordered_map>

#include "model/algebra.h"

namespace stackel {
namespace {

/// Formulas for the ends of a node's range over the parameters' box.
struct Ends {
  NodeId lo;
  NodeId hi;
};

class Extension {
 public:
  explicit Extension(Graph& graph) : graph_(graph) {}

  void set(NodeId id, Ends ends) { ends_[id] = ends; }

  Ends of(NodeId id) const {
    const auto found = ends_.find(id);
    return found == ends_.end() ? Ends{id, id} : found->second;
  }

  void extend(NodeId id) {
    bool varies = false;
    graph_.for_each_operand(id, [&](NodeId operand) { varies = varies || ends_.contains(operand); });
    if (!varies) return;
    const Node node = graph_[id];
    if (node.op == Op::sum) return set(id, sum(id));
    set(id, is_binary(node.op) ? binary(node.op, of(node.a), of(node.b)) : unary(node, of(node.a)));
  }

 private:
  Ends spanning(NodeId a, NodeId b) { return {graph_.binary(Op::min, a, b), graph_.binary(Op::max, a, b)}; }

  Ends sum(NodeId id) {
    std::vector<Term> low;
    std::vector<Term> high;
    for (const Term& term : graph_.terms(id)) {
      const Ends ends = of(term.node);
      low.push_back({term.coefficient > 0 ? ends.lo : ends.hi, term.coefficient});
      high.push_back({term.coefficient > 0 ? ends.hi : ends.lo, term.coefficient});
    }
    const double constant = graph_[id].value;
    return {graph_.sum(low, constant), graph_.sum(high, constant)};
  }

  Ends binary(Op op, Ends a, Ends b) {
    if (op == Op::min || op == Op::max) return {graph_.binary(op, a.lo, b.lo), graph_.binary(op, a.hi, b.hi)};
    const Ends first = spanning(graph_.binary(op, a.lo, b.lo), graph_.binary(op, a.lo, b.hi));
    const Ends second = spanning(graph_.binary(op, a.hi, b.lo), graph_.binary(op, a.hi, b.hi));
    return {graph_.binary(Op::min, first.lo, second.lo), graph_.binary(Op::max, first.hi, second.hi)};
  }

  Ends absolute(Ends a) {
    const NodeId nearest = graph_.binary(Op::max, a.lo, graph_.affine(-1, a.hi));
    return {graph_.binary(Op::max, nearest, Graph::kZero),
            graph_.binary(Op::max, graph_.affine(-1, a.lo), a.hi)};
  }

  Ends unary(const Node& node, Ends a) {
    if (node.op == Op::abs) return absolute(a);
    if (node.op == Op::power) {
      if (std::fmod(node.value, 2) == 0) a = absolute(a);
      const Ends ends = {graph_.power(a.lo, node.value), graph_.power(a.hi, node.value)};
      return node.value > 0 ? ends : Ends{ends.hi, ends.lo};
    }
    if (node.op != Op::sin && node.op != Op::cos)
      return {graph_.unary(node.op, a.lo), graph_.unary(node.op, a.hi)};
    const NodeId middle = graph_.unary(node.op, graph_.affine(0.5, graph_.add(a.lo, a.hi)));
    const NodeId radius = graph_.affine(0.5, graph_.subtract(a.hi, a.lo));
    return {graph_.subtract(middle, radius), graph_.add(middle, radius)};
  }

  Graph& graph_;
  std::unordered_map<NodeId, Ends> ends_;
};

}  // namespace

Problem robust_counterpart(Graph& graph, const LowerLevel& follower) {
  const Problem& source = follower.problem();
  Problem robust{.graph = &graph,
                 .unknowns = {source.unknowns.begin(), source.unknowns.begin() + follower.own_count()}};
  Extension extension(graph);
  for (int k = follower.own_count(); k < follower.size(); ++k) {
    robust.unknowns.insert(robust.unknowns.end(), {{graph.variable_count()}, {graph.variable_count() + 1}});
    const NodeId lower = graph.new_variable();
    const NodeId upper = graph.new_variable();
    extension.set(graph.variable(follower.variable(k)), {lower, upper});
  }
  std::vector<NodeId> roots = {source.objective};
  for (const Row& row : source.rows) roots.push_back(row.body);
  for (const NodeId id : reachable(graph, roots)) extension.extend(id);

  robust.objective = extension.of(source.objective).hi;
  for (const Row& row : source.rows) {
    const Ends ends = extension.of(row.body);
    if (ends.lo == ends.hi) {
      robust.rows.push_back(row);
      continue;
    }
    if (row.lower > -kInfinity) robust.rows.push_back({ends.lo, row.lower, kInfinity});
    if (row.upper < kInfinity) robust.rows.push_back({ends.hi, -kInfinity, row.upper});
  }
  return robust;
}

}  // namespace stackel
