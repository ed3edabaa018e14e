#include "methods/branch_cut/branch_cut.h"

#include "lower_level/linear/linear_class.h"
#include "methods/branch_cut/bilevel_hooks.h"
#include "methods/branch_cut/game_search.h"
#include "methods/branch_cut/level_products.h"
#include "single_level/milp/from_problem.h"
#include "single_level/milp/tighten_milp.h"
#include "single_level/solve_globally.h"

namespace stackel {
namespace {

/// A smaller search mostly ends before the presolve has paid.
constexpr int kFewestColumnsToPresolve = 150;

constexpr const char* kProductsStep = "Made the products with binaries and small integers linear.";

/// The leader's constraints from the position `first_exact` on get no tolerance.
Outcome solve_linear_model(const ModelData& model, std::size_t first_exact, const Options& options,
                           Budget& budget) {
  Problem problem = high_point_problem(model);
  for (std::size_t row = first_exact; row < model.leader().constraints.size(); ++row)
    problem.rows[row].exact = true;
  std::optional<Milp> relaxation = as_milp(problem, budget);
  if (!relaxation) return {};  // the budget ran out
  const std::unique_ptr<KnownOptimum> known = extend_to_columns(budget.known_optimum(), *relaxation);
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
  tree.watch(known.get());
  tree.start_from(played.point);
  return merged(tree.solve(query, budget, &hooks), played, query);
}

}  // namespace

std::optional<std::string> branch_cut_refusal(const ModelData& model, Budget& budget) {
  std::optional<std::string> reason = linear_refusal(model, budget);
  const std::optional<ModelData> linear = reason ? with_products_as_rows(model) : std::nullopt;
  return linear && !linear_refusal(*linear, budget) ? std::nullopt : reason;
}

Outcome solve_by_branch_cut(const ModelData& model, const Options& options, Budget& budget) {
  const std::size_t written_rows = model.leader().constraints.size();
  const bool is_linear = !linear_refusal(model, budget);
  if (budget.exhausted()) return {};
  if (is_linear) return solve_linear_model(model, written_rows, options, budget);
  const std::optional<ModelData> linear = with_products_as_rows(model);
  if (!linear) return {};
  Outcome outcome = solve_linear_model(*linear, written_rows, options, budget);
  for (std::vector<double>* values : {&outcome.point, &outcome.ray.from, &outcome.ray.direction})
    values->resize(std::min(values->size(), model.variables.size()));
  outcome.steps = {kProductsStep};
  return outcome;
}

std::vector<std::string> steps_of_branch_cut(const ModelData& model, Budget& budget) {
  if (!linear_refusal(model, budget)) return {};
  return {kProductsStep};
}

}  // namespace stackel
