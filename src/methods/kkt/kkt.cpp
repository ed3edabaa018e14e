#include "methods/kkt/kkt.h"

#include "lower_level/linear/linear_class.h"
#include "methods/kkt/kkt_hooks.h"
#include "search/known_optimum.h"
#include "single_level/milp/from_problem.h"
#include "single_level/solve_globally.h"

namespace stackel {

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
    outcome = solve_globally(system.problem, query, budget);
  }
  return outcome;
}

}  // namespace stackel
