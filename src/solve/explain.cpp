#include "solve/explain.h"

#include <fmt/core.h>

#include "evaluate/compiled_problem.h"
#include "model/algebra.h"
#include "single_level/solve_globally.h"
#include "solve/verify.h"
#include "solve/violations.h"

namespace stackel {
namespace {

constexpr std::size_t kMostListedNames = 12;
constexpr double kViolated = 1e-7;

/// Each question gets only this many nodes; one left open makes the explanation longer, not wrong.
constexpr std::int64_t kNodesPerQuestion = 2000;

Outcome find_point(const ModelData& model, std::span<const int> constraints, Budget& budget) {
  Problem problem = high_point_problem(model);
  problem.objective = Graph::kZero;
  problem.rows.clear();
  for (const int constraint : constraints) problem.rows.push_back(row_of(model, constraint));
  return solve_globally(problem, {.node_limit = kNodesPerQuestion}, budget);
}

std::string list_names(const ModelData& model, std::span<const int> constraints) {
  std::string text;
  for (std::size_t k = 0; k < std::min(constraints.size(), kMostListedNames); ++k) {
    const char* separator = k == 0 ? "" : (k + 1 == constraints.size() ? " and " : ", ");
    text += fmt::format("{}'{}'", separator, model.constraints[constraints[k]].name);
  }
  if (constraints.size() > kMostListedNames)
    text += fmt::format(" and {} more", constraints.size() - kMostListedNames);
  return text;
}

/// A deletion filter: drops ever smaller groups of constraints for as long as the rest stay infeasible.
std::string explain_conflict(const ModelData& model, std::vector<int> conflict, Budget& budget) {
  for (std::size_t group = (conflict.size() + 1) / 2; group > 0; group = group == 1 ? 0 : (group + 1) / 2) {
    for (std::size_t from = 0; from < conflict.size() && !budget.exhausted();) {
      std::vector<int> rest = conflict;
      rest.erase(rest.begin() + static_cast<int>(from),
                 rest.begin() + static_cast<int>(std::min(from + group, rest.size())));
      if (find_point(model, rest, budget).status == Status::infeasible) {
        conflict = std::move(rest);
      } else {
        from += group;
      }
    }
  }
  return fmt::format(
      conflict.size() == 1
          ? fmt::runtime("The constraint {} cannot hold within the variables' bounds.")
          : fmt::runtime("The constraints {} cannot hold together within the variables' bounds."),
      list_names(model, conflict));
}

std::string explain_reply(const ModelData& model, std::vector<double> point, Budget& budget) {
  std::string text = "No reply of the follower is acceptable to the leader. For example, ";
  if (!model.leader().variables.empty()) {
    text +=
        fmt::format("if the leader chooses {}, then ", model.format_values(model.leader().variables, point));
  }
  for (const int index : model.blocks_of(BlockKind::follower)) {
    const BlockData& block = model.blocks[index];
    const Outcome reply = solve_globally(follower_problem(model, index, point), {.abs_gap = 1e-8}, budget);
    if (reply.status == Status::unbounded)
      return text + fmt::format("'{}' has no optimum: it is unbounded.", block.name);
    if (reply.status != Status::optimal) return "";
    for (std::size_t k = 0; k < block.variables.size(); ++k) point[block.variables[k]] = reply.point[k];
    text += fmt::format("'{}' replies {}, ", block.name, model.format_values(block.variables, point));
  }
  const std::vector<int>& constraints = model.leader().constraints;
  const std::vector<double> violations = row_distances(model, constraints, point);
  const auto worst = std::max_element(violations.begin(), violations.end());
  if (worst == violations.end() || *worst < kViolated) return "";
  const ConstraintData& broken = model.constraints[constraints[worst - violations.begin()]];
  return text + fmt::format("which breaks the leader's constraint '{}' by {:.3g}.", broken.name,
                            *worst / broken.scale);
}

}  // namespace

std::string explain_infeasibility(const ModelData& model, Budget& budget) {
  const std::vector<Interval> box = box_of(high_point_problem(model));
  for (int index = 0; index < static_cast<int>(box.size()); ++index) {
    const VariableData& variable = model.variables[index];
    if (!box[index].empty() || !is_reported(model, index)) continue;
    return fmt::format("No {}number lies between the bounds {} and {} of '{}'.",
                       variable.integer ? "whole " : "", variable.lower, variable.upper, variable.name);
  }
  const std::vector<int> constraints = point_constraints(model);
  const Outcome relaxed = find_point(model, constraints, budget);
  const bool single_level = model.problem_class() == ProblemClass::single_level;
  if (relaxed.has_point() && !std::isfinite(value_at(model.graph, model.leader().objective, relaxed.point))) {
    return single_level ? fmt::format("The objective '{}' is undefined wherever the constraints hold.",
                                      model.leader().objective_name)
                        : "";
  }
  if (relaxed.has_point()) {
    const bool explainable =
        model.problem_class() == ProblemClass::bilevel && !model.uses_duals() && model.is_ordinary();
    return explainable ? explain_reply(model, relaxed.point, budget) : "";
  }
  const bool conflicting = relaxed.status == Status::infeasible || single_level;
  return conflicting && !constraints.empty() ? explain_conflict(model, constraints, budget) : "";
}

}  // namespace stackel
