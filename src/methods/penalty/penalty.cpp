#include "methods/penalty/penalty.h"

#include "methods/penalty/penalty_search.h"

namespace stackel {

std::optional<std::string> penalty_refusal(const ModelData& model, Budget& budget) {
  if (std::optional<std::string> reason = kkt_refusal(model, budget)) return reason;
  KktSystem system(model, budget);
  if (linear_form(system, budget)) return std::nullopt;
  return "it needs linear constraints on both levels and a linear or convex quadratic objective of the "
         "leader; "
         "the method kkt does not";
}

Outcome solve_by_penalty(const ModelData& model, const Options& options, Budget& budget) {
  KktSystem system(model, budget);
  const std::optional<Milp> milp = linear_form(system, budget);
  if (!milp) return {};  // the budget ran out
  return PenaltySearch(system, *milp, options, budget).run();
}

}  // namespace stackel
