#include "lower_level/linear/linear_class.h"

#include <fmt/core.h>

#include <algorithm>

#include "model/algebra.h"
#include "model/problem.h"
#include "single_level/milp/from_problem.h"

namespace stackel {
namespace {

// The follower's costs by the model's variable, unless they depend on any variable.
std::optional<std::vector<double>> costs_of(const ModelData& model, int block, Budget& budget) {
  const std::optional<Polynomial> objective =
      as_polynomial(model.graph, model.blocks[block].objective, 2, [&] { return budget.exhausted(); });
  if (!objective) return std::nullopt;
  for (const QuadraticEntry& entry : objective->quadratic) {
    if (model.variables[entry.first].block == block || model.variables[entry.second].block == block)
      return std::nullopt;
  }
  std::vector<double> costs(model.variables.size(), 0);
  for (const LinearEntry& entry : objective->linear) costs[entry.variable] = entry.coefficient;
  return costs;
}

std::optional<std::string> constraint_refusal(const ModelData& model, const ConstraintData& constraint) {
  const std::optional<Polynomial> body = as_polynomial(model.graph, constraint.body, 1);
  if (!body) return fmt::format("the constraint '{}' is not linear", constraint.name);
  const auto is_own = [&](const LinearEntry& entry) {
    return model.variables[entry.variable].block == constraint.block;
  };
  if (constraint.block == ModelData::kLeader ||
      std::none_of(body->linear.begin(), body->linear.end(), is_own))
    return std::nullopt;
  for (const LinearEntry& entry : body->linear) {
    const VariableData& variable = model.variables[entry.variable];
    if (is_own(entry) || variable.integer || variable.lower == variable.upper) continue;
    return fmt::format(
        "the leader's variable '{}' is continuous and enters the follower's constraint '{}'; the method "
        "sandwich takes such models",
        variable.name, constraint.name);
  }
  return std::nullopt;
}

}  // namespace

// The relaxation lists the rows block by block.
std::vector<FollowerShape> follower_shapes(const ModelData& model) {
  std::vector<FollowerShape> shapes;
  Budget unlimited;
  int row = static_cast<int>(model.leader().constraints.size());
  for (const int block : model.blocks_of(BlockKind::follower)) {
    FollowerShape& shape = shapes.emplace_back();
    const std::vector<double> costs = costs_of(model, block, unlimited).value_or(std::vector<double>());
    shape.columns = model.blocks[block].variables;
    for (const int variable : shape.columns) shape.costs.push_back(costs.at(variable));

    for (size_t k = 0; k < model.blocks[block].constraints.size(); ++k) shape.rows.push_back(row++);
  }
  return shapes;
}

std::optional<std::string> linear_refusal(const ModelData& model, Budget& budget) {
  if (model.problem_class() != ProblemClass::bilevel) return "the model is not a bilevel problem";
  if (model.uses_duals()) return "the leader uses a dual, which only the methods kkt and penalty provide";
  for (const int block : model.blocks_of(BlockKind::follower)) {
    if (!costs_of(model, block, budget))
      return fmt::format("the follower's objective '{}' is not linear", model.blocks[block].objective_name);
  }
  for (const ConstraintData& constraint : model.constraints) {
    if (std::optional<std::string> reason = constraint_refusal(model, constraint)) return reason;
  }
  Problem objective = high_point_problem(model);
  objective.rows.clear();
  if (is_sum_of_squares(model.graph, objective.objective) || as_milp(objective, budget)) return std::nullopt;
  return fmt::format("the leader's objective '{}' is not linear or {} quadratic",
                     model.leader().objective_name, model.leader().maximize ? "concave" : "convex");
}

}  // namespace stackel
