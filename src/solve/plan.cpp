#include "solve/plan.h"

#include <fmt/core.h>

#include "reformulate/powers.h"
#include "reformulate/scaling.h"
#include "stackel/error.h"
#include "stackel/option_table.h"

namespace stackel {
namespace {

std::vector<Route> all_routes() {
  std::vector<Route> routes;
  for (const std::vector<Route>& family : {general_routes(), linear_routes(), convex_routes()}) {
    routes.insert(routes.end(), family.begin(), family.end());
  }
  std::stable_sort(routes.begin(), routes.end(),
                   [](const Route& a, const Route& b) { return a.priority > b.priority; });
  return routes;
}

/// The method that takes the most models of a class, whose refusal is therefore the one to explain.
Method general_method(ProblemClass problem_class) {
  if (problem_class == ProblemClass::single_level) return Method::spatial;
  return problem_class == ProblemClass::bilevel ? Method::sandwich : Method::hybrid;
}

std::optional<ModelData> changed_for(const ModelData& model, const Options& options, Budget& budget) {
  validate(options);
  model.validate();
  if (!options.relax_follower && !model.graph.has_varying_powers()) return std::nullopt;
  ModelData changed = model;
  for (VariableData& variable : changed.variables) {
    if (options.relax_follower && model.blocks[variable.block].kind == BlockKind::follower)
      variable.integer = false;
  }
  if (model.graph.has_varying_powers()) complete_powers(changed, budget);
  return changed;
}

Outcome stop_at_once(const ModelData& /*model*/, const Options& /*options*/, Budget& /*budget*/) {
  return {};
}

}  // namespace

PreparedModel::PreparedModel(const ModelData& model, const Options& options, Budget& budget)
    : original_(model), changed_(changed_for(model, options, budget)), scaled_(stackel::scaled(written())) {}

Route choose_route(const ModelData& model, const Options& options, Budget& budget) {
  const bool automatic = options.method == Method::automatic;
  const Method explained = automatic ? general_method(model.problem_class()) : options.method;
  std::string reason;
  for (const Route& route : all_routes()) {
    if (automatic ? route.priority == 0 : route.method != options.method) continue;
    const std::optional<std::string> refusal = route.refusal(model, options, budget);
    if (!refusal) return route;
    if (route.method == explained) reason = *refusal;
  }
  if (budget.exhausted())
    return {explained, 0, "the limit came before the model was understood", nullptr, stop_at_once};
  if (automatic) throw InputError(fmt::format("no method can solve this model: {}", reason));
  throw InputError(fmt::format("the method '{}' cannot solve this model: {}", to_string(explained), reason));
}

}  // namespace stackel
