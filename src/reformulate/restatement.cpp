#include "reformulate/restatement.h"

#include <cmath>

#include "model/algebra.h"
#include "single_level/solve_globally.h"

namespace stackel {
namespace {

bool add_reply(const ModelData& source, int block, std::vector<double>& point, double tolerance,
               Budget& budget) {
  const Query query{.abs_gap = 0.1 * tolerance, .rel_gap = 1e-3 * tolerance, .feas_tol = 1e-9};
  const Outcome reply = solve_globally(follower_problem(source, block, point), query, budget);
  if (reply.status != Status::optimal) return false;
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
  for (const int block : absent_followers) {
    if (add_reply(source, block, point, tolerance, budget)) continue;
    outcome = {.bound = outcome.bound,
               .message = "The followers' replies to the best choice could not be computed."};
    return;
  }
  outcome.objective = value_at(source.graph, source.leader().objective, point);
  outcome.point = std::move(point);
}

}  // namespace stackel
