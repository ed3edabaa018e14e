#include "solve/gather.h"

#include <algorithm>

#include "model/algebra.h"
#include "single_level/solve_globally.h"

namespace stackel {
namespace {

constexpr std::size_t kMostScenarios = 60;
constexpr std::int64_t kNodesToCompleteAScenario = 200;

/// Any value within the bounds, for the variables that no part decides.
std::vector<double> any_point(const ModelData& model) {
  std::vector<double> point;
  point.reserve(model.variables.size());
  for (const VariableData& variable : model.variables)
    point.push_back(Interval{variable.lower, variable.upper}.clamp(0));
  return point;
}

/// The values of a block's variables: those that a part gave, and feasible ones for the others. The list
/// stays as it is if none are found. `point` holds the levels above, and gains the values.
void complete(const ModelData& model, std::vector<NamedValue>& values, int index, std::vector<double>& point,
              Budget& budget) {
  const BlockData& block = model.blocks[index];
  Problem problem{.graph = &model.graph};
  for (int k = 0; k < static_cast<int>(point.size()); ++k)
    problem.unknowns.push_back(model.variables[k].block == index ? unknown_of(model, k)
                                                                 : Unknown{k, point[k], point[k]});
  for (const NamedValue& given : values) {
    const int k = model.variable_by_name.at(given.name);
    point[k] = given.value / model.variables[k].unit;
    problem.unknowns[k] = {k, point[k], point[k]};
  }
  if (values.size() == block.variables.size()) return;
  const auto is_open = [&](int k) { return problem.unknowns[k].lower < problem.unknowns[k].upper; };
  for (const int row : block.kind == BlockKind::forall ? block.conditions : block.constraints) {
    if (degree(model.graph, model.constraints[row].body, is_open) > 0)
      problem.rows.push_back(row_of(model, row));
  }
  const Outcome found =
      solve_globally(problem, {.feas_tol = 1e-6, .node_limit = kNodesToCompleteAScenario}, budget);
  if (!found.has_point()) return;
  point = found.point;
  values.clear();
  for (const int k : block.variables)
    values.push_back({model.variables[k].name, model.variables[k].unit * point[k] + 0.0});
}

/// A part knows only its own share of a scenario and of the recourse.
void complete_scenarios(const ModelData& model, Outcome& whole, Budget& budget) {
  if (whole.scenarios.size() > kMostScenarios) {
    std::ranges::stable_sort(whole.scenarios, {}, &Scenario::margin);
    whole.scenarios.resize(kMostScenarios);
  }
  const auto block_of = [&](const NamedValue& value) {
    return model.variables[model.variable_by_name.at(value.name)].block;
  };
  for (Scenario& scenario : whole.scenarios) {
    const auto is_named = [&](const BlockData& block) {
      return block.kind == BlockKind::forall && block.name == scenario.block;
    };
    const int named = static_cast<int>(std::ranges::find_if(model.blocks, is_named) - model.blocks.begin());
    std::vector<double> point = whole.point;
    complete(model, scenario.values, scenario.values.empty() ? named : block_of(scenario.values[0]), point,
             budget);
    if (!scenario.recourse.empty())
      complete(model, scenario.recourse, block_of(scenario.recourse[0]), point, budget);
  }
}

std::string messages_of(std::span<const Outcome> outcomes) {
  std::string text;
  for (const Outcome& outcome : outcomes) {
    if (text.find(outcome.message) == std::string::npos) text += (text.empty() ? "" : " ") + outcome.message;
  }
  return text;
}

}  // namespace

Totals totals(const Plan& plan, std::span<const Outcome> outcomes, std::size_t except) {
  Totals sum{plan.reformulation.constant(), plan.reformulation.constant()};
  for (std::size_t k = 0; k < outcomes.size(); ++k) {
    if (k == except) continue;
    sum.objective += outcomes[k].objective;
    const bool is_finite = std::isfinite(sum.bound + outcomes[k].bound);
    sum.bound = is_finite ? rounding::add_down(sum.bound, outcomes[k].bound) : -kInfinity;
  }
  return sum;
}

Outcome gather(const Plan& plan, std::span<const Outcome> outcomes, Budget& budget) {
  for (const Status status : {Status::infeasible, Status::error}) {
    if (const auto found = std::ranges::find(outcomes, status, &Outcome::status); found != outcomes.end())
      return {.status = status, .bound = found->bound, .message = found->message, .steps = found->steps};
  }
  const Totals sum = totals(plan, outcomes);
  Outcome whole{outcomes.size() == 1 ? outcomes[0].status : Status::limit,
                {},
                sum.objective,
                sum.bound,
                messages_of(outcomes)};
  for (const Outcome& outcome : outcomes) add_missing(whole.steps, outcome.steps);
  const auto is_endless = [](const Outcome& outcome) { return outcome.status == Status::unbounded; };
  if (!std::ranges::all_of(outcomes,
                           [&](const Outcome& part) { return part.has_point() || is_endless(part); }))
    return whole;

  Ray ray{any_point(plan.model.scaled()), std::vector<double>(plan.model.scaled().variables.size())};
  for (std::size_t k = 0; k < outcomes.size(); ++k) {
    plan.reformulation.scatter(k, is_endless(outcomes[k]) ? outcomes[k].ray.from : outcomes[k].point,
                               ray.from);
    if (is_endless(outcomes[k])) plan.reformulation.scatter(k, outcomes[k].ray.direction, ray.direction);
    whole.scenarios.insert(whole.scenarios.end(), outcomes[k].scenarios.begin(), outcomes[k].scenarios.end());
  }
  if (std::ranges::any_of(outcomes, is_endless)) {
    plan.reformulation.restore(ray);
    return {.status = Status::unbounded, .ray = std::move(ray), .steps = std::move(whole.steps)};
  }
  whole.point = std::move(ray.from);
  plan.reformulation.restore(whole.point);
  complete_scenarios(plan.model.scaled(), whole, budget);
  return whole;
}

void restore_record(const Plan& plan, Record& record) {
  if (record.boxes.empty() && record.replies.empty()) return;
  const ModelData& model = plan.model.scaled();
  const auto restored = [&](std::span<const double> values, std::vector<double> whole) {
    plan.reformulation.scatter(0, values, whole);
    return whole;
  };
  TreeBox bounds;
  for (const VariableData& variable : model.variables) {
    bounds.lower.push_back(variable.lower);
    bounds.upper.push_back(variable.upper);
  }
  for (TreeBox& box : record.boxes)
    box = {restored(box.lower, bounds.lower), restored(box.upper, bounds.upper), box.fate};
  for (std::vector<double>& reply : record.replies) {
    reply = restored(reply, any_point(model));
    plan.reformulation.restore(reply);
  }
}

}  // namespace stackel
