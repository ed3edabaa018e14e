#include "methods/branch_cut/branch_cut.h"

#include "lower_level/linear/linear_class.h"
#include "methods/branch_cut/bilevel_hooks.h"
#include "methods/branch_cut/game_search.h"
#include "single_level/milp/from_problem.h"
#include "single_level/milp/tighten_milp.h"
#include "single_level/solve_globally.h"

namespace stackel {
namespace {

/// A smaller search mostly ends before the presolve has paid.
constexpr int kFewestColumnsToPresolve = 150;

}  // namespace

Outcome solve_by_branch_cut(const ModelData& model, const Options& options, Budget& budget) {
  std::optional<Milp> relaxation = as_milp(high_point_problem(model), budget);
  if (!relaxation) return {};  // the budget ran out
  const Query query = top_level_query(options);
  std::vector<FollowerShape> shapes = follower_shapes(model);
  Outcome played;
  if (shapes.size() == 1 && options.branch_cut.interdiction_cuts) {
    if (const std::optional<KnapsackGame> game = as_knapsack_game(*relaxation, shapes.front()))
      played = solve_knapsack_game(*game, relaxation->constant, query, budget);
    if (played.status != Status::limit || budget.finished()) return played;
  }
  BilevelHooks hooks(*relaxation, std::move(shapes), options, budget);
  if (relaxation->column_count() >= kFewestColumnsToPresolve || budget.eager()) tighten_milp(*relaxation);
  Tree tree(std::move(*relaxation), {.reliability = 3, .general_cuts = options.branch_cut.general_cuts});
  tree.watch(budget.known_optimum());
  tree.start_from(played.point);
  return merged(tree.solve(query, budget, &hooks), played, query);
}

}  // namespace stackel
