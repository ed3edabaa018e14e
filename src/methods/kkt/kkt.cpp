#include "methods/kkt/kkt.h"

#include "lower_level/convex/linear_form.h"
#include "lower_level/convex/smooth_followers.h"
#include "lower_level/linear/linear_class.h"
#include "methods/kkt/kkt_hooks.h"
#include "methods/kkt/nonlinear_kkt.h"
#include "search/known_optimum.h"
#include "single_level/milp/from_problem.h"
#include "single_level/milp/pair_bounds.h"

namespace stackel {
namespace {

/// A tree over fewer ends before bounds on its multipliers have paid.
constexpr std::size_t kFewestPairsToBound = 60;
/// With more, a round of cuts costs as much as a node.
constexpr std::size_t kMostPairsForManyCuts = 300;

Outcome solve_linear(const ModelData& model, const KktSystem& system, Milp milp, const Query& query,
                     Budget& budget) {
  std::optional<Milp> high_point;
  std::optional<KktHooks> hooks;
  const bool is_large = milp.pairs.size() > kMostPairsForManyCuts;
  if (milp.pairs.size() >= kFewestPairsToBound || budget.eager()) {
    for (const Cut& row : hull_rows(milp, bounds_through_pairs(milp, budget)))
      milp.rows.add(row.columns, row.values, row.lower, row.upper);
  }
  if (system.has_plain_followers) hooks.emplace(system, milp, query, budget);
  if (hooks && !linear_refusal(model, budget)) {
    high_point = as_milp(high_point_problem(model), budget);
    if (high_point) hooks->use_reply_cuts(*high_point, follower_shapes(model));
  }
  const std::unique_ptr<KnownOptimum> known = extend_to_columns(budget.known_optimum(), milp);
  Tree tree(std::move(milp), {.root_cut_rounds = 10, .node_cut_rounds = is_large ? 1 : 10});
  tree.watch(known.get());
  Outcome outcome = tree.solve(query, budget, hooks ? &*hooks : nullptr);
  system.drop_absorbed_point(outcome);
  return outcome;
}

}  // namespace

Outcome solve_by_kkt(const ModelData& model, const Options& options, Budget& budget) {
  KktSystem system(model, budget, prove_kkt(model, budget).largest_multipliers);
  const Query query = system.query_for(options);
  LinearKkt form = linear_form(system, budget);
  if (!form.milp && budget.exhausted()) return {};
  Outcome outcome = form.milp ? solve_linear(model, system, std::move(*form.milp), query, budget)
                              : solve_nonlinear_kkt(model, system, query, budget);
  outcome.steps = std::move(form.steps);
  return outcome;
}

std::vector<std::string> steps_of_kkt(const ModelData& model, Budget& budget) {
  KktSystem system(model, budget);
  return linear_form(system, budget).steps;
}

}  // namespace stackel
