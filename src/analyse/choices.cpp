#include "analyse/choices.h"

#include <algorithm>
#include <cmath>

#include "analyse/linear_level.h"

namespace stackel {
namespace {

/// By how many bits it lowers the choice that `sign` times the body is at most `side`.
double bits_saved(const ModelData& model, const Polynomial& body, double sign, double side,
                  std::span<const char> is_seen) {
  double room = sign * (side - body.constant);
  std::vector<double> prices;  // of leaving a binary's cheaper value
  for (const auto& [index, coefficient] : body.linear) {
    const VariableData& variable = model.variables[index];
    room -= sign * coefficient * (sign * coefficient > 0 ? variable.lower : variable.upper);
    if (is_seen[index] != 0) prices.push_back(std::abs(coefficient));
  }
  if (!std::isfinite(room)) return 0;
  std::ranges::sort(prices);
  const auto count = static_cast<double>(prices.size());
  double subsets = 1;
  double of_this_size = 1;
  for (int size = 0; size < std::ssize(prices) && (room -= prices[size] * (1 - 1e-9)) >= 0; ++size)
    subsets += of_this_size *= (count - size) / (size + 1);
  return std::max(0.0, count - std::log2(subsets));
}

}  // namespace

double bits_of_binary_choice(const ModelData& model) {
  std::vector<NodeId> bodies;
  for (const ConstraintData& row : model.constraints) {
    if (row.block != ModelData::kLeader) bodies.push_back(row.body);
  }
  std::vector<char> is_seen(model.variables.size());
  for (const NodeId id : reachable(model.graph, bodies)) {
    const Node& node = model.graph[id];
    if (node.op != Op::variable || model.variables[node.a].block != ModelData::kLeader) continue;
    if (!is_switch(model.variables[node.a])) return kInfinity;
    is_seen[node.a] = 1;
  }
  double saved = 0;
  for (const int index : model.leader().constraints) {
    const ConstraintData& row = model.constraints[index];
    if (const std::optional<Polynomial> body = as_polynomial(model.graph, row.body, 1))
      saved = std::max({saved, bits_saved(model, *body, 1, row.upper, is_seen),
                        bits_saved(model, *body, -1, row.lower, is_seen)});
  }
  return static_cast<double>(std::ranges::count(is_seen, 1)) - saved;
}

}  // namespace stackel
