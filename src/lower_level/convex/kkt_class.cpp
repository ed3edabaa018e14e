// Recognises the followers whose optima are exactly their KKT points.

#include <fmt/core.h>
#include <algorithm>
#include <array>

#include "analyse/network.h"
#include "lower_level/convex/kkt_system.h"
#include "model/algebra.h"
#include "single_level/milp/convex_costs.h"

namespace stackel {
namespace {

// The objective's second-order terms in the follower's own variables, if their coefficients are constant.
std::optional<std::vector<QuadraticCost>> own_quadratic(const ModelData& model, int block, Budget& budget) {
  const BlockData& follower = model.blocks[block];
  const auto is_own = [&](int variable) { return model.variables[variable].block == block; };
  std::vector<QuadraticCost> terms;
  const int own_degree = degree(model.graph, follower.objective, is_own);
  if (own_degree <= 1) return terms;
  if (own_degree > 2) return std::nullopt;
  if (const std::optional<Polynomial> polynomial =
          as_polynomial(model.graph, follower.objective, 2, [&] { return budget.exhausted(); })) {
    for (const QuadraticEntry& entry : polynomial->quadratic) {
      if (is_own(entry.first) && is_own(entry.second))
        terms.push_back({entry.first, entry.second, entry.coefficient});
    }
    return terms;
  }
  if (budget.exhausted()) return std::nullopt;
  Graph graph = model.graph;
  const std::vector<NodeId> slopes = gradient(graph, follower.objective, follower.variables);
  for (size_t k = 0; k < slopes.size(); ++k) {
    if (k % 16 == 15 && budget.exhausted()) return std::nullopt;
    const std::vector<NodeId> curvatures = gradient(graph, slopes[k], follower.variables);
    for (size_t l = k; l < slopes.size(); ++l) {
      if (!graph.is_constant(curvatures[l])) return std::nullopt;
      const double value = graph[curvatures[l]].value * (k == l ? 0.5 : 1);
      if (value != 0) terms.push_back({follower.variables[k], follower.variables[l], value});
    }
  }
  return terms;
}

// Such a follower's optimal replies are the whole ones among those of its LP. Its duals would be the LP's,
// and mean nothing.
bool has_whole_vertices(const ModelData& model, int block) {
  const std::optional<LinearLevel> level = linear_level(model, block, model.blocks[block].constraints);
  const auto has_dual = [&](int row) { return model.constraints[row].dual >= 0; };
  return level && level->curvature.empty() &&
         std::ranges::none_of(model.blocks[block].constraints, has_dual) && units_of_whole_vertices(*level);
}

}  // namespace

std::optional<std::string> quadratic_follower_refusal(const ModelData& model, int block, Budget& budget) {
  const BlockData& follower = model.blocks[block];
  const auto integer = std::ranges::find_if(follower.variables,
                                            [&](int variable) { return model.variables[variable].integer; });
  if (integer != follower.variables.end() && !has_whole_vertices(model, block))
    return fmt::format("the follower's variable '{}' is integer", model.variables[*integer].name);
  const auto is_own = [&](int variable) { return model.variables[variable].block == block; };
  for (const int index : follower.constraints) {
    const ConstraintData& constraint = model.constraints[index];
    if (!as_polynomial(model.graph, constraint.body, 1) && degree(model.graph, constraint.body, is_own) > 1) {
      return fmt::format("the follower's constraint '{}' is not linear in the follower's variables",
                         constraint.name);
    }
  }
  if (is_sum_of_squares(model.graph, follower.objective)) return std::nullopt;
  const auto quadratic = own_quadratic(model, block, budget);
  if (!quadratic || !is_convex(*quadratic, budget)) {
    return fmt::format(
        "the follower's objective '{}' is not linear or {} quadratic in the follower's variables",
        follower.objective_name, follower.maximize ? "concave" : "convex");
  }
  return std::nullopt;
}

std::optional<std::string> kkt_refusal(const ModelData& model, Budget& budget) {
  if (model.problem_class() != ProblemClass::bilevel) return "the model is not a bilevel problem";
  for (const int block : model.blocks_of(BlockKind::follower)) {
    if (std::optional<std::string> reason = quadratic_follower_refusal(model, block, budget)) return reason;
  }
  return std::nullopt;
}

bool has_linear_kkt_conditions(const ModelData& model) {
  for (const int block : model.blocks_of(BlockKind::follower)) {
    if (degree(model.graph, model.blocks[block].objective) > 2) return false;
    for (const int index : model.blocks[block].constraints) {
      const std::optional<Polynomial> body = as_polynomial(model.graph, model.constraints[index].body);
      const auto is_switched = [&](const QuadraticEntry& entry) {
        return std::ranges::any_of(std::array{entry.first, entry.second}, [&](int k) {
          return model.variables[k].block != block && is_switch(model.variables[k]);
        });
      };
      if (!body || !std::ranges::all_of(body->quadratic, is_switched)) return false;
    }
  }
  return true;
}

}  // namespace stackel
