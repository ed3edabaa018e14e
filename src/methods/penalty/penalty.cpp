#include "methods/penalty/penalty.h"

#include "lower_level/convex/linear_form.h"
#include "methods/penalty/penalty_search.h"

namespace stackel {

std::optional<std::string> penalty_refusal(const ModelData& model, Budget& budget) {
  if (std::optional<std::string> reason = kkt_refusal(model, budget)) return reason;
  KktSystem system(model, budget);
  if (linear_form(system, budget).milp && system.has_plain_followers) return std::nullopt;
  return "it needs linear constraints on both levels and a linear or convex quadratic objective of the "
         "leader; "
         "the method kkt does not";
}

Outcome solve_by_penalty(const ModelData& model, const Options& options, Budget& budget) {
  KktSystem system(model, budget);
  LinearKkt form = linear_form(system, budget);
  if (!form.milp) return {};  // the budget ran out
  Outcome outcome = PenaltySearch(system, *form.milp, options, budget).run();
  system.drop_absorbed_point(outcome);
  outcome.steps = std::move(form.steps);
  return outcome;
}

}  // namespace stackel
