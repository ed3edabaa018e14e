#include "lower_level/convex/kkt_system.h"
#include "lower_level/linear/linear_class.h"
#include "methods/branch_cut/branch_cut.h"
#include "methods/kkt/kkt.h"
#include "methods/penalty/penalty.h"
#include "solve/route.h"

namespace stackel {
namespace {

bool suits_value_cuts(const ModelData& model) {
  for (const VariableData& v : model.variables)
    if (v.integer && v.block != 0) return true;
  return getenv("BC") != nullptr;
}

// Where the leader's variables multiply the follower's, the conditions hold products with unbounded
// multipliers. Then `auto` prefers the general method, unless the model needs the duals.
std::optional<std::string> refuse_kkt(const ModelData& model, const Options& options, Budget& budget) {
  if (std::optional<std::string> reason = kkt_refusal(model, budget)) return reason;
  if (options.method != Method::automatic || model.uses_duals()) return std::nullopt;
  if (suits_value_cuts(model) && !linear_refusal(model, budget))
    return "cuts on the followers' values suit it better";
  if (has_linear_kkt_conditions(model)) return std::nullopt;
  return "the followers' optimality conditions are not linear";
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
       "the followers are linear with integer variables, and see only integer variables of the leader",
       [](const ModelData& model, const Options&, Budget& budget) { return linear_refusal(model, budget); },
       solve_by_branch_cut},
  };
}

}  // namespace stackel
