#include "reformulate/restatement.h"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "evaluate/interval.h"
#include "model/algebra.h"
#include "reformulate/epigraphs.h"
#include "single_level/solve_globally.h"
#include "stackel/error.h"

namespace stackel {
namespace {

constexpr std::int64_t kNodesForAChoice = 100;
constexpr std::int64_t kNodesForAReply = 2000;

bool add_reply(const ModelData& source, int block, std::vector<double>& point, double tolerance,
               Budget& budget) {
  const Query query{.abs_gap = 0.1 * tolerance,
                    .rel_gap = 1e-3 * tolerance,
                    .feas_tol = 1e-9,
                    .node_limit = kNodesForAReply};
  const Outcome reply = solve_globally(follower_problem(source, block, point), query, budget);
  // What is left of a linear follower's gap is rounding, which verification judges.
  const auto is_own = [&](int variable) { return source.variables[variable].block == block; };
  const auto is_linear = [&](int row) {
    return degree(source.graph, source.constraints[row].body, is_own) <= 1;
  };
  const BlockData& follower = source.blocks[block];
  const auto is_continuous = [&](int variable) { return !source.variables[variable].integer; };
  const bool is_an_lp = degree(source.graph, follower.objective, is_own) <= 1 &&
                        std::ranges::all_of(follower.constraints, is_linear) &&
                        std::ranges::all_of(follower.variables, is_continuous);
  if (!reply.has_point() || (reply.status != Status::optimal && (!is_an_lp || budget.exhausted())))
    return false;
  const std::vector<int>& own = source.blocks[block].variables;
  for (std::size_t k = 0; k < own.size(); ++k) point[own[k]] = reply.point[k];
  return true;
}

}  // namespace

void Restatement::restore(const ModelData& source, Outcome& outcome, double tolerance, Budget& budget) const {
  if (!outcome.has_point()) return;
  std::vector<double> point(source.variables.size());
  for (std::size_t k = 0; k < variables.size(); ++k) {
    if (variables[k] < std::ssize(point))
      point[variables[k]] = model.variables[k].integer ? std::rint(outcome.point[k]) : outcome.point[k];
  }
  settle_on_edges(source, edges, outcome.point, point);
  for (const int block : absent_followers) {
    if (add_reply(source, block, point, tolerance, budget)) continue;
    outcome = {.bound = outcome.bound,
               .message = "The followers' replies to the best choice could not be computed."};
    return;
  }
  outcome.objective = value_at(source.graph, source.leader().objective, point);
  outcome.point = std::move(point);
}

std::unique_ptr<Restatement> restate_rough_followers(const ModelData& source) try {
  bool is_rough = false;
  for (NodeId id = 0; id < source.graph.size() && !is_rough; ++id) {
    const Node& node = source.graph[id];
    is_rough = is_kink(node.op) || (node.op == Op::power && !is_whole(node.value));
  }
  if (source.problem_class() != ProblemClass::bilevel || !is_rough) return nullptr;
  auto result = std::make_unique<Restatement>(Restatement{.model = source});
  if (const Names names = lift_root_edges(result->model, result->edges); !names.empty())
    result->steps.push_back(
        fmt::format("Gave the operands of roots variables of their own in: {}.", listed(names)));
  if (const Names names = lift_kinks(result->model); !names.empty())
    result->steps.push_back(
        fmt::format("Replaced abs, max and min by variables and rows in: {}.", listed(names)));
  result->variables.resize(result->model.variables.size());
  std::iota(result->variables.begin(), result->variables.end(), 0);
  return result->steps.empty() ? nullptr : std::move(result);
} catch (const InputError&) {  // a constant overflows, or the model has such a name
  return nullptr;
}

Outcome first_point(const ModelData& source, double tolerance, Budget& budget) {
  const auto is_lower = [&](int variable) { return source.variables[variable].block != ModelData::kLeader; };
  Problem own{.graph = &source.graph};
  for (const int variable : source.leader().variables) own.unknowns.push_back(unknown_of(source, variable));
  for (const int row : source.leader().constraints) {
    if (degree(source.graph, source.constraints[row].body, is_lower) == 0)
      own.rows.push_back(row_of(source, row));
  }
  const Outcome choice = solve_globally(own, {.feas_tol = 1e-9, .node_limit = kNodesForAChoice}, budget);
  if (!choice.has_point()) return {};
  std::vector<double> point(source.variables.size());
  for (std::size_t k = 0; k < own.unknowns.size(); ++k) point[own.unknowns[k].index] = choice.point[k];
  for (const int block : source.blocks_of(BlockKind::follower)) {
    if (!add_reply(source, block, point, tolerance, budget)) return {};
  }
  for (const int index : source.leader().constraints) {
    const ConstraintData& row = source.constraints[index];
    if (Interval{row.lower, row.upper}.distance(value_at(source.graph, row.body, point)) > 1e-9) return {};
  }
  const double objective = value_at(source.graph, source.leader().objective, point);
  return std::isfinite(objective) ? Outcome{.point = std::move(point), .objective = objective} : Outcome{};
}

}  // namespace stackel
