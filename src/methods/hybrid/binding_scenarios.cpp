#include "methods/hybrid/binding_scenarios.h"

#include <fmt/core.h>

namespace stackel {
namespace {

constexpr std::size_t kMostClimbs = 40;
constexpr std::size_t kMostNamed = 3;

/// A scenario binds if its margin is below this, or at most ten times the least.
constexpr double kBindingMargin = 1e-3;

std::vector<NamedValue> values_of(const ModelData& model, int block, const std::vector<double>& point) {
  std::vector<NamedValue> values;
  for (const int variable : model.blocks[block].variables)
    values.push_back(
        {model.variables[variable].name, model.variables[variable].unit * point[variable] + 0.0});
  return values;
}

bool nearly_equal(const Scenario& a, const Scenario& b) {
  const auto close = [](const NamedValue& p, const NamedValue& q) {
    return p.name == q.name && std::abs(p.value - q.value) <= 1e-4 * (1 + std::abs(p.value));
  };
  return std::equal(a.values.begin(), a.values.end(), b.values.begin(), b.values.end(), close) &&
         std::equal(a.recourse.begin(), a.recourse.end(), b.recourse.begin(), b.recourse.end(),
                    [](const NamedValue& p, const NamedValue& q) { return p.name == q.name; });
}

}  // namespace

std::vector<Scenario> binding_scenarios(const ModelData& model, const Graph& graph,
                                        const Discretisation& discretisation,
                                        const std::vector<double>& design) {
  std::vector<std::pair<Scenario, double>> found;  // with the factor on its margin
  const std::vector<Discretisation::Entry>& entries = discretisation.entries();
  for (std::size_t k = entries.size() - std::min(entries.size(), kMostClimbs); k < entries.size(); ++k) {
    if (!entries[k].active) continue;
    std::vector<double> point = entries[k].point;
    for (const int variable : model.leader().variables) point[variable] = design[variable];
    Finding finding = entries[k].adversary->climb(std::move(point));
    if (finding.point.empty() || !std::isfinite(finding.violation)) continue;
    // The design is feasible, so this only shows that time ran out before the recourse was found.
    if (!finding.proved && finding.violation > kBindingMargin) continue;
    const Requirement& requirement = entries[k].adversary->requirement();
    requirement.complete(graph, finding.point);
    found.push_back(
        {{model.blocks[requirement.forall].name, values_of(model, requirement.forall, finding.point),
          requirement.has_recourse() ? values_of(model, requirement.exists, finding.point)
                                     : std::vector<NamedValue>(),
          0.0 - finding.violation},
         requirement.scale});
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const auto& a, const auto& b) { return a.first.margin < b.first.margin; });
  std::vector<Scenario> binding;
  for (const auto& entry : found) {
    const Scenario& scenario = entry.first;
    const bool binds = binding.empty() ||
                       scenario.margin <= std::max(kBindingMargin, std::min(10 * found[0].first.margin, 0.1));
    if (binds && std::none_of(binding.begin(), binding.end(),
                              [&](const Scenario& other) { return nearly_equal(scenario, other); })) {
      binding.push_back(scenario);
      binding.back().margin /= entry.second;
    }
  }
  return binding;
}

std::string describe_conflict(const ModelData& model, const Graph& graph,
                              const Discretisation& discretisation) {
  const std::vector<Discretisation::Entry>& entries = discretisation.entries();
  if (entries.empty()) return "";
  for (const Discretisation::Entry& entry : entries) {
    if (entry.cut.endless < 0) continue;
    return fmt::format("No design meets '{}' in every scenario, since nothing bounds {}.",
                       entry.adversary->requirement().name, model.variables[entry.cut.endless].name);
  }
  std::string text = "No design meets ";
  const std::size_t named = std::min(entries.size(), kMostNamed);
  for (std::size_t k = 0; k < named; ++k) {
    const Discretisation::Entry& entry = entries[entries.size() - 1 - k];
    const Requirement& requirement = entry.adversary->requirement();
    std::vector<double> point = entry.point;
    requirement.complete(graph, point);
    const std::string values = model.format_values(model.blocks[requirement.forall].variables, point);
    text += fmt::format("{}'{}'{}{}", k == 0 ? "" : " together with ", requirement.name,
                        values.empty() ? "" : " at ", values);
  }
  return text +
         (entries.size() > named ? fmt::format(" and {} more scenarios.", entries.size() - named) : ".");
}

}  // namespace stackel
