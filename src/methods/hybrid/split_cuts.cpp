#include "methods/hybrid/split_cuts.h"

#include <map>

#include "analyse/coupling.h"
#include "model/algebra.h"
#include "stackel/error.h"

namespace stackel {
namespace {

/// By the least scenario variable of each; -1 has the terms with none.
std::map<int, std::vector<Summand>> parts_of(const Graph& graph, const Requirement& requirement) {
  std::vector<char> is_scenario(graph.variable_count());
  for (const Unknown& unknown : requirement.scenario) is_scenario[unknown.index] = 1;
  Coupling coupling(graph, is_scenario);
  std::map<int, std::vector<Summand>> parts = {{-1, {}}};
  for (const Summand& summand : coupling.summands(requirement.excesses[0]))
    parts[coupling.group(summand.variable)].push_back(summand);
  return parts;
}

}  // namespace

SplitCuts::SplitCuts(Graph& graph, const Requirement& requirement, const Margins& margins)
    : requirement_(requirement) {
  if (requirement.has_recourse() || !requirement.conditions.empty()) return;
  const std::map<int, std::vector<Summand>> parts = parts_of(graph, requirement);
  if (parts.size() < 3) return;
  std::vector<Term> total = {margins.on(requirement.excesses[0])};
  for (const auto& [group, summands] : parts) {
    const NodeId part = sum_of(graph, summands);
    if (group >= 0) ceilings_.push_back({graph.variable_count()});
    total.push_back({group >= 0 ? graph.new_variable() : part, 1});
    if (group >= 0) bodies_.push_back(graph.subtract(part, total.back().node));
  }
  bodies_.push_back(graph.sum(total));
}

std::optional<ScenarioCut> SplitCuts::make(Graph& graph, const std::vector<double>& point) {
  if (bodies_.empty()) return std::nullopt;
  std::unordered_map<NodeId, NodeId> values;
  for (const Unknown& unknown : requirement_.scenario)
    values[graph.variable(unknown.index)] = graph.constant(point[unknown.index]);
  std::vector<NodeId> bodies;
  try {
    bodies = substitute(graph, bodies_, std::move(values));
  } catch (const InputError&) {
    return std::nullopt;
  }
  ScenarioCut cut{.cases = {{}}, .shared = ceilings_};
  for (const NodeId body : bodies) {
    if (made_.insert(body).second) cut.cases[0].rows.push_back({body, -kInfinity, kRoundingAllowance});
  }
  return cut;
}

}  // namespace stackel
