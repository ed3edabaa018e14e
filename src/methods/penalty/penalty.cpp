#include "methods/penalty/penalty.h"

#include "methods/penalty/penalty_search.h"

namespace stackel {

std::optional<std::string> penalty_refusal(const ModelData& model) {
  if (std::optional<std::string> reason = kkt_refusal(model)) return reason;
  KktSystem system(model);
  if (linear_form(system)) return std::nullopt;
  return "it needs linear constraints on both levels and a linear or convex quadratic objective of the "
         "leader; "
         "the method kkt does not";
}

Outcome solve_by_penalty(const ModelData& model, const Options& options, Budget& budget) {
  KktSystem system(model);
  const std::optional<Milp> milp = linear_form(system);
  if (!milp) return {.status = Status::error, .message = "the model has no linear KKT reformulation"};
  Outcome outcome = PenaltySearch(system, *milp, options, budget).run();
  if (outcome.has_point()) outcome.point.resize(model.variables.size());
  return outcome;
}

}  // namespace stackel
