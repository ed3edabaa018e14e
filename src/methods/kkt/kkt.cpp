#include "methods/kkt/kkt.h"

#include "lower_level/linear/linear_class.h"
#include "methods/kkt/kkt_hooks.h"
#include "model/tolerances.h"
#include "search/known_optimum.h"
#include "single_level/milp/from_problem.h"
#include "single_level/solve_globally.h"

namespace stackel {
namespace {

Outcome solve_nonlinear(const KktSystem& system, Query query, Budget& budget) {
  query.feas_tol = std::min(query.feas_tol, 10 * kExactTolerance);  // the spatial search has one for all rows
  Outcome outcome = solve_globally(system.problem, query, budget);
  if (!outcome.has_point()) return outcome;
  // At a large multiplier even that distance from a bound would cost the follower more than its tolerance.
  for (const KktFollower& follower : system.followers) {
    for (const KktCondition& condition : follower.conditions) {
      if (condition.row >= 0) continue;
      double& value = outcome.point[condition.column];
      if (std::abs(value - condition.side) <= query.feas_tol) value = condition.side;
    }
  }
  return outcome;
}

}  // namespace

Outcome solve_by_kkt(const ModelData& model, const Options& options, Budget& budget) {
  KktSystem system(model, budget);
  const Query query = system.query_for(options);
  std::optional<Milp> milp = linear_form(system, budget);
  if (!milp && budget.exhausted()) return {};
  Outcome outcome;
  if (milp) {
    std::optional<Milp> high_point;
    KktHooks hooks(system, *milp, query, budget);
    if (!linear_refusal(model, budget)) {
      high_point = as_milp(high_point_problem(model), budget);
      if (high_point) hooks.use_reply_cuts(*high_point, follower_shapes(model));
    }
    const std::unique_ptr<KnownOptimum> known = extend_to_columns(budget.known_optimum(), *milp);
    Tree tree(std::move(*milp), {.root_cut_rounds = 10, .node_cut_rounds = 10});
    tree.watch(known.get());
    outcome = tree.solve(query, budget, &hooks);
  } else {
    outcome = solve_nonlinear(system, query, budget);
  }
  return outcome;
}

}  // namespace stackel
