#include "model/centres.h"

#include <cmath>

#include "model/algebra.h"

namespace stackel {

Centres centres_in(const Graph& graph, NodeId formula) {
  constexpr double kFarFromZero = 30;
  Centres centres;
  for (const NodeId id : reachable(graph, {&formula, 1})) {
    const std::optional<LinearEntry> entry =
        graph[id].op == Op::sum ? sole_variable(graph, id) : std::nullopt;
    const double centre = entry ? -graph[id].value / entry->coefficient : 0;
    if (entry && std::abs(centre) >= kFarFromZero && std::isfinite(centre))
      centres.emplace(entry->variable, centre);
  }
  return centres;
}

NodeId shifted(Graph& graph, NodeId formula, const Centres& centres, double sign) {
  if (centres.empty()) return formula;
  std::unordered_map<NodeId, NodeId> moved;
  for (const auto& [variable, centre] : centres)
    moved[graph.variable(variable)] = graph.affine(1, graph.variable(variable), sign * centre);
  return substitute(graph, {&formula, 1}, std::move(moved)).front();
}

}  // namespace stackel
