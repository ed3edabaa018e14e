#include <algorithm>
#include "analyse/choices.h"
#include "lower_level/convex/kkt_system.h"
#include "lower_level/linear/linear_class.h"
#include "methods/branch_cut/branch_cut.h"
#include "methods/kkt/kkt.h"
#include "methods/penalty/penalty.h"
#include "solve/route.h"

namespace stackel {
namespace {

// Cuts on the followers' values settle a choice of the leader at a time, far faster than branching on
// complementarity does, but they bound less well. So they win where the choices are few. They also suit any
// integer follower.
bool suits_value_cuts(const ModelData& model) {
  constexpr double kMostBits = 30;
  const auto is_integer_reply = [](const VariableData& variable) {
    return variable.integer && variable.block != ModelData::kLeader;
  };
  return std::ranges::any_of(model.variables, is_integer_reply) || bits_of_binary_choice(model) <= kMostBits;
}

// Where the leader's variables multiply the follower's, the conditions hold products with unbounded
// multipliers. Then `auto` prefers the general method, unless the model needs the duals.
std::optional<std::string> refuse_kkt(const ModelData& model, const Options& options, Budget& budget) {
  if (std::optional<std::string> reason = kkt_refusal(model, budget)) return reason;
  if (options.method != Method::automatic || model.uses_duals()) return std::nullopt;
  if (suits_value_cuts(model) && !linear_refusal(model, budget))
    return "cuts on the followers' values suit it better";
  if (has_linear_kkt_conditions(model) || model.variables.size() > kMostVariablesForTheGeneralMethod)
    return std::nullopt;
  return "the followers' optimality conditions are not linear";
}

Outcome run_branch_cut(const ModelData& model, const Options& options, Budget& budget) {
  Outcome outcome = solve_by_branch_cut(model, options, budget);
  if (outcome.status != Status::limit || budget.finished() || kkt_refusal(model, budget)) return outcome;
  return taken_over(std::move(outcome), solve_by_kkt, "The cuts stalled, and the method kkt took over.",
                    model, options, budget);
}

}  // namespace

std::vector<Route> linear_routes() {
  return {
      {Method::kkt, 4,
       "each follower is continuous, with linear constraints and a linear or convex quadratic objective",
       refuse_kkt, solve_by_kkt, steps_of_kkt},
      {Method::penalty, 0, "",
       [](const ModelData& model, const Options&, Budget& budget) { return penalty_refusal(model, budget); },
       solve_by_penalty, steps_of_kkt},
      {Method::branch_cut, 3,
       "the followers are linear and see only integers of the leader, and they have integers too or the "
       "leader has few choices",
       [](const ModelData& model, const Options&, Budget& budget) {
         return branch_cut_refusal(model, budget);
       },
       run_branch_cut, steps_of_branch_cut},
  };
}

}  // namespace stackel
