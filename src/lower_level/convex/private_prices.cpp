#include "lower_level/convex/private_prices.h"

#include <algorithm>

#include "evaluate/interval.h"
#include "model/algebra.h"

namespace stackel {
namespace {

/// For each node, how often it is an operand, a formula of the problem, or one of `roots`.
std::vector<int> count_uses(const Problem& problem, std::vector<NodeId> roots) {
  roots.push_back(problem.objective);
  for (const Row& row : problem.rows) roots.push_back(row.body);
  for (const Disjunction& pair : problem.disjunctions) {
    for (const Alternative& alternative : pair) {
      for (const Row& row : alternative.rows) roots.push_back(row.body);
    }
  }
  std::vector<int> uses(problem.graph->size());
  for (const NodeId root : roots) ++uses[root];
  for (const NodeId id : reachable(*problem.graph, roots))
    problem.graph->for_each_operand(id, [&](NodeId operand) { ++uses[operand]; });
  return uses;
}

}  // namespace

PrivatePrices::PrivatePrices(const ModelData& model, KktSystem& system, std::span<const NodeId> elsewhere)
    : graph_(system.graph) {
  const std::vector<int> uses = count_uses(system.problem, {elsewhere.begin(), elsewhere.end()});
  const auto is_private = [&](const Term& term) {
    const Node& node = graph_[term.node];
    if (node.op != Op::variable || uses[term.node] != 1 || node.a >= std::ssize(model.variables))
      return false;
    const VariableData& variable = model.variables[node.a];
    return variable.block == ModelData::kLeader && !variable.integer &&
           Interval{variable.lower, variable.upper}.bounded();
  };
  for (const KktFollower& follower : system.followers) {
    for (const int index : follower.stationarity) {
      Row& row = system.problem.rows[index];
      const std::vector<Term> terms = terms_of(graph_, row.body);
      const auto found = std::ranges::find_if(terms, is_private);
      if (found == terms.end() || uses[row.body] != 1) continue;
      Unknown& unknown = system.problem.unknowns[graph_[found->node].a];
      prices_.push_back({unknown, row.body, found->coefficient});
      const Interval rest = -(datum(found->coefficient) * Interval{unknown.lower, unknown.upper});
      row.lower = rest.lo;
      row.upper = rest.hi;
      unknown.lower = unknown.upper = 0;
    }
  }
}

void PrivatePrices::restore(std::vector<double>& point) const {
  if (point.empty()) return;
  for (const auto& [unknown, row, coefficient] : prices_)
    point[unknown.index] =
        std::clamp(-value_at(graph_, row, point) / coefficient, unknown.lower, unknown.upper);
}

}  // namespace stackel
