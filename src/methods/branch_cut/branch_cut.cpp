#include "methods/branch_cut/branch_cut.h"

#include "lower_level/linear/linear_class.h"
#include "methods/branch_cut/bilevel_hooks.h"
#include "single_level/milp/from_problem.h"

namespace stackel {

Outcome solve_by_branch_cut(const ModelData& model, const Options& options, Budget& budget) {
  std::optional<Milp> relaxation = as_milp(high_point_problem(model), budget);
  if (!relaxation) return {};  // the budget ran out
  BilevelHooks hooks(*relaxation, follower_shapes(model), options, budget);
  Tree tree(std::move(*relaxation), {.reliability = 3, .general_cuts = options.branch_cut.general_cuts});
  tree.watch(budget.known_optimum());
  return tree.solve(top_level_query(options), budget, &hooks);
}

}  // namespace stackel
