#include <fmt/core.h>

#include <algorithm>

#include "lower_level/convex/kkt_system.h"
#include "lower_level/convex/smooth_followers.h"
#include "methods/kkt/kkt.h"
#include "methods/sandwich/sandwich.h"
#include "model/algebra.h"
#include "single_level/outer_approx/outer_approx.h"
#include "single_level/solve_globally.h"
#include "solve/route.h"

namespace stackel {
namespace {

// Linear problems and continuous quadratic ones have a solver that needs no approximation.
bool has_direct_solver(const ModelData& model) {
  const bool integers = std::any_of(model.variables.begin(), model.variables.end(),
                                    [](const VariableData& v) { return v.integer; });
  return degree(model.graph, model.leader().objective) <= (integers ? 1 : 2) &&
         std::all_of(model.constraints.begin(), model.constraints.end(),
                     [&](const ConstraintData& row) { return degree(model.graph, row.body) <= 1; });
}

std::optional<std::string> unless_convex(const ModelData& model, const Options& options, Budget& budget) {
  if (std::optional<std::string> refusal = unless_single_level(model, options, budget)) return refusal;
  if (options.method == Method::automatic && has_direct_solver(model))
    return "the problem needs no approximation";
  const Lifting lifting = lift(high_point_problem(model), options.assume_convex, budget);
  if (lifting.problem) return std::nullopt;
  constexpr const char* kAdvice = "use --method spatial, or --assume-convex if you know that it is";
  if (lifting.unproved_row == kObjectiveRow) {
    return fmt::format("the objective '{}' cannot be proved {}; {}", model.leader().objective_name,
                       model.leader().maximize ? "concave" : "convex", kAdvice);
  }
  const ConstraintData& row = model.constraints[model.leader().constraints[lifting.unproved_row]];
  if (row.lower > -kInfinity && row.upper < kInfinity) {
    return fmt::format(
        "the nonlinear constraint '{}' is bounded on both sides, and cannot be relaxed to a convex "
        "inequality; use --method spatial",
        row.name);
  }
  return fmt::format("the constraint '{}' cannot be proved convex; {}", row.name, kAdvice);
}

// Linearisations cannot show that a problem is unbounded, and they stall where slopes are infinite.
void finish_by_spatial_search(const Problem& problem, const Query& query, Budget& budget, Outcome& outcome) {
  Outcome spatial = solve_globally(problem, query, budget);
  const Status alone = spatial.status;
  outcome = merged(std::move(spatial), outcome, query);
  if (outcome.status != alone) outcome.message.clear();  // it said why the search stopped short
  outcome.message += outcome.message.empty() ? "" : " ";
  outcome.message += "Outer approximation stalled, and the spatial search took over.";
}

Outcome run_outer_approximation(const ModelData& model, const Options& options, Budget& budget) {
  const Problem problem = high_point_problem(model);
  const Query query = top_level_query(options);
  std::optional<LiftedProblem> lifted = lift(problem, options.assume_convex, budget).problem;
  if (!lifted) return {};  // the budget ran out
  const bool trusted = lifted->trusted;
  const OuterApproxVariant variant{
      .single_tree = options.method == Method::lp_nlp || options.method == Method::qp_nlp,
      .quadratic = options.method == Method::quadratic_oa || options.method == Method::qp_nlp};
  Outcome outcome =
      solve_by_outer_approximation(problem, std::move(*lifted), query, budget, variant, options.outer_approx);
  if (outcome.status == Status::limit && !budget.finished())
    finish_by_spatial_search(problem, query, budget, outcome);
  if (trusted) {
    outcome.message += outcome.message.empty() ? "" : " ";
    outcome.message +=
        "Convexity was assumed, not proved: the bound and the status hold only if the model is convex.";
  }
  return outcome;
}

std::optional<std::string> unless_smooth_followers(const ModelData& model, const Options& /*options*/,
                                                   Budget& budget) {
  if (model.problem_class() != ProblemClass::bilevel) return "the model is not a bilevel problem";
  if (!kkt_refusal(model, budget)) return "the followers are linear or quadratic";
  return prove_kkt(model, budget).refusal();
}

Outcome run_smooth_kkt(const ModelData& model, const Options& options, Budget& budget) {
  Outcome outcome = solve_by_kkt(model, options, budget);
  if (model.uses_duals()) return outcome;
  Options general = options;
  general.method = Method::sandwich;
  return taken_over(std::move(outcome), solve_by_sandwich, "The method kkt stalled, and sandwich took over.",
                    model, general, budget);
}

}  // namespace

std::vector<Route> convex_routes() {
  constexpr const char* kReason = "there is one level, and it is convex but for integrality";
  return {{Method::kkt, 2, "each follower is continuous and convex, and its optima are its KKT points",
           unless_smooth_followers, run_smooth_kkt, steps_of_kkt},
          {Method::lp_nlp, 2, kReason, unless_convex, run_outer_approximation},
          {Method::oa, 0, kReason, unless_convex, run_outer_approximation},
          {Method::quadratic_oa, 0, kReason, unless_convex, run_outer_approximation},
          {Method::qp_nlp, 0, kReason, unless_convex, run_outer_approximation}};
}

}  // namespace stackel
