// A root of a linear formula u demands u >= 0, but as a domain and not as a row. A reply on that edge has no
// multiplier, cannot be followed as the leader moves, and is undefined after one rounding error. With a
// variable w = u, w >= 0 under the root the follower has the same replies, and the edge is a bound.
#include "reformulate/root_edges.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "analyse/enclosures.h"
#include "model/algebra.h"

namespace stackel {
namespace {

constexpr double kOnTheEdge = 1e-12;
constexpr int kMostDigitSteps = 32;

/// The term with the largest coefficient that is a continuous variable of the leader, or else of a follower.
std::optional<LinearEntry> steepest_variable(const ModelData& model, NodeId sum, bool of_leader,
                                             const std::set<int>& held = {}) {
  std::optional<LinearEntry> steepest;
  for (const Term& term : terms_of(model.graph, sum)) {
    const Node& node = model.graph[term.node];
    if (node.op != Op::variable || model.variables[node.a].integer || held.contains(node.a) ||
        (model.variables[node.a].block == ModelData::kLeader) != of_leader)
      continue;
    if (!steepest || std::abs(term.coefficient) > std::abs(steepest->coefficient))
      steepest = {node.a, term.coefficient};
  }
  return steepest;
}

bool lift_edges_of(ModelData& model, int block, std::span<const Enclosure> enclosures,
                   std::vector<RootEdge>& edges) {
  Graph& graph = model.graph;
  const std::vector<NodeId> formulas = model.formulas_of(block);  // without the rows that are added
  const auto is_own = [&](int variable) { return model.variables[variable].block == block; };
  std::unordered_map<NodeId, NodeId> images;
  for (const NodeId id : reachable(graph, formulas)) {
    const Node root = graph[id];
    if (root.op != Op::power || root.value < 0 || is_whole(root.value) || graph[root.a].op != Op::sum)
      continue;
    const Interval range = enclosures[root.a].range;
    const std::optional<LinearEntry> own = steepest_variable(model, root.a, false);
    if (range.lo >= 0 || range.hi < 0 || !own || images.contains(root.a) ||
        degree(graph, root.a, is_own) != 1)
      continue;
    const double unit = std::ldexp(1.0, 2 * (std::ilogb(own->coefficient) / 2));
    const std::string name = fmt::format("edge.{}", model.variables.size());
    const int variable = model.add_variable(block, name, 0, range.hi / unit, false);
    const Term difference[] = {{root.a, 1 / unit}, {model.node(variable), -1}};
    model.add_constraint(block, name + ".value", graph.sum(difference), 0, 0);
    images[root.a] = graph.affine(unit, model.node(variable));
    edges.push_back({root.a, variable});
  }
  if (images.empty()) return false;
  model.set_formulas_of(block, substitute(graph, formulas, std::move(images)));
  return true;
}

/// By a follower's variable alone, and if possible by none that is `held`. Returns the operand's value.
double settle(const ModelData& model, NodeId operand, std::vector<double>& point,
              const std::set<int>& held = {}) {
  std::optional<LinearEntry> own = steepest_variable(model, operand, false, held);
  if (!own) own = steepest_variable(model, operand, false);
  const auto value = [&] { return value_at(model.graph, operand, point); };
  if (!own || value() == 0) return 0;
  double& moved = point[own->variable];
  moved -= value() / own->coefficient;
  const double rising = std::copysign(kInfinity, own->coefficient);
  for (int step = 0; step < kMostDigitSteps && value() > 0; ++step) moved = std::nextafter(moved, -rising);
  for (int step = 0; step < kMostDigitSteps && value() < 0; ++step)
    moved = std::nextafter(moved - value() / own->coefficient * std::min(step, 1), rising);
  return value();
}

}  // namespace

Names lift_root_edges(ModelData& model, std::vector<RootEdge>& edges) {
  const std::vector<Enclosure> enclosures = enclose_nodes(model);
  Names names;
  for (const int block : model.blocks_of(BlockKind::follower)) {
    if (lift_edges_of(model, block, enclosures, edges)) add_missing(names, {model.blocks[block].name});
  }
  return names;
}

void settle_on_edges(const ModelData& model, std::span<const RootEdge> edges, std::span<const double> lifted,
                     std::vector<double>& point) {
  std::vector<NodeId> operands;
  for (const RootEdge& edge : edges) {
    if (lifted[edge.variable] <= kOnTheEdge || value_at(model.graph, edge.operand, point) < 0)
      operands.push_back(edge.operand);
  }
  // Even a last digit has a large root, so the leader's may have to give way too.
  for (const NodeId operand : operands) {
    const std::optional<LinearEntry> chosen = steepest_variable(model, operand, true);
    for (int step = 0; step < kMostDigitSteps && settle(model, operand, point) != 0 && chosen; ++step) {
      const VariableData& variable = model.variables[chosen->variable];
      double& value = point[chosen->variable];
      value = std::nextafter(value, value - variable.lower > variable.upper - value ? -kInfinity : kInfinity);
    }
  }
  // Where edges meet, settling on one must not undo another.
  std::ranges::stable_sort(operands, {}, [&](NodeId id) { return variables_of(model.graph, id).size(); });
  std::set<int> held;
  for (const NodeId operand : operands) {
    settle(model, operand, point, held);
    for (const int variable : variables_of(model.graph, operand)) held.insert(variable);
  }
}

}  // namespace stackel
