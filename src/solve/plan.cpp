#include "solve/plan.h"

#include <fmt/core.h>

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

}  // namespace

PreparedModel::PreparedModel(const ModelData& model, const Options& options) : original_(model) {
  validate(options);
  model.validate();
  if (!options.relax_follower) return;
  ModelData& relaxed = relaxed_.emplace(model);
  for (VariableData& variable : relaxed.variables) {
    if (model.blocks[variable.block].kind == BlockKind::follower) variable.integer = false;
  }
}

Route choose_route(const ModelData& model, const Options& options) {
  const bool automatic = options.method == Method::automatic;
  const Method explained = automatic ? general_method(model.problem_class()) : options.method;
  std::string reason;
  for (const Route& route : all_routes()) {
    if (automatic ? route.priority == 0 : route.method != options.method) continue;
    const std::optional<std::string> refusal = route.refusal(model, options);
    if (!refusal) return route;
    if (route.method == explained) reason = *refusal;
  }
  if (automatic) throw InputError(fmt::format("no method can solve this model: {}", reason));
  throw InputError(fmt::format("the method '{}' cannot solve this model: {}", to_string(explained), reason));
}

}  // namespace stackel
