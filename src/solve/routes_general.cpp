#include <fmt/core.h>

#include "lower_level/convex/smooth_followers.h"
#include "methods/hybrid/hybrid.h"
#include "methods/robust_cut/robust_cut.h"
#include "methods/sandwich/sandwich.h"
#include "single_level/solve_globally.h"
#include "solve/route.h"

namespace stackel {
namespace {

std::optional<std::string> unless_bilevel(const ModelData& model, const Options& /*options*/,
                                          Budget& budget) {
  if (model.problem_class() != ProblemClass::bilevel) return "it needs a follower, and takes no forall block";
  for (const VariableData& variable : model.variables) {
    if (variable.dual_of < 0) continue;
    const std::optional<std::string> cause = prove_kkt(model, budget).refusal();
    return fmt::format("'{}' needs continuous convex followers, and the method 'kkt' or 'penalty'{}",
                       variable.name, cause ? ", but " + *cause : "");
  }
  return std::nullopt;
}

std::optional<std::string> unless_semi_infinite(const ModelData& model, const Options& /*options*/,
                                                Budget& /*budget*/) {
  if (model.problem_class() != ProblemClass::semi_infinite) return "it needs a forall block";
  if (!model.blocks_of(BlockKind::follower).empty()) return "followers and forall blocks cannot be combined";
  return std::nullopt;
}

Outcome run_robust_cut(const ModelData& model, const Options& options, Budget& budget) {
  return taken_over(solve_by_robust_cut(model, options, budget), solve_by_hybrid,
                    "The cuts stalled, and the hybrid method took over.", model, options, budget);
}

Outcome run_spatial(const ModelData& model, const Options& options, Budget& budget) {
  return solve_globally(high_point_problem(model), top_level_query(options), budget);
}

}  // namespace

Outcome taken_over(Outcome first, Outcome (*second)(const ModelData&, const Options&, Budget&),
                   const char* remark, const ModelData& model, const Options& options, Budget& budget) {
  if (first.status != Status::limit || budget.finished()) return first;
  Outcome outcome = second(model, options, budget);
  if (outcome.status == Status::limit && first.objective < outcome.objective)
    outcome.scenarios = first.scenarios;
  outcome = merged(std::move(outcome), first, top_level_query(options));
  if (outcome.status == Status::optimal) outcome.message.clear();
  outcome.message += outcome.message.empty() ? "" : " ";
  outcome.message += remark;
  return outcome;
}

std::optional<std::string> unless_single_level(const ModelData& model, const Options& /*options*/,
                                               Budget& /*budget*/) {
  if (model.blocks.size() == 1) return std::nullopt;
  return fmt::format("it is for single-level problems, and the model has the block '{}'",
                     model.blocks[1].name);
}

std::vector<Route> general_routes() {
  return {
      {Method::spatial, 1, "there is one level, and it is not a provably convex nonlinear problem",
       unless_single_level, run_spatial},
      {Method::sandwich, 1, "the follower is nonconvex, nonlinear or has integer variables", unless_bilevel,
       solve_by_sandwich},
      {Method::hybrid, 1, "constraints must hold in every scenario", unless_semi_infinite, solve_by_hybrid},
      {Method::robust_cut, 2, "everything is linear once the design or the scenario is known",
       [](const ModelData& model, const Options&, Budget& budget) {
         return robust_cut_refusal(model, budget);
       },
       run_robust_cut},
      {Method::sandwich_2014, 0, "", unless_bilevel, solve_by_sandwich},
      {Method::sandwich_2020, 0, "", unless_bilevel, solve_by_sandwich},
  };
}

}  // namespace stackel
