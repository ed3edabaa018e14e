#include "solve/plan.h"

#include <fmt/core.h>

#include "reformulate/scaling.h"
#include "solve/verify.h"
#include "stackel/error.h"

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

/// The paper presets get the model as written. So does a search that is traced, whose boxes list all
/// variables.
Reformulation::Extent extent_for(const Options& options) {
  if (!options.reformulate || options.method == Method::sandwich_2014 ||
      options.method == Method::sandwich_2020 || options.sandwich.trace)
    return Reformulation::Extent::none;
  return options.method == Method::automatic ? Reformulation::Extent::any
                                             : Reformulation::Extent::same_levels;
}

Outcome stop_at_once(const ModelData& /*model*/, const Options& /*options*/, Budget& /*budget*/) {
  return {};
}

}  // namespace

Plan::Plan(const ModelData& source, const Options& options, Budget& budget)
    : model(source, options, budget), reformulation(model.scaled(), extent_for(options), budget) {
  // A named method runs wherever it is of the right class. One of the wrong class is refused as it would be
  // for the whole.
  const ProblemClass whole = source.problem_class();
  const bool is_mixed =
      whole == ProblemClass::semi_infinite && !source.blocks_of(BlockKind::follower).empty();
  Options automatic = options;
  automatic.method = Method::automatic;
  bool has_own_class = false;
  for (const Part& part : reformulation.parts()) {
    const bool is_own_class = part.model.problem_class() == whole;
    has_own_class = has_own_class || is_own_class;
    routes.push_back(choose_route(part.solved(), is_own_class ? options : automatic, budget));
  }
  if (is_mixed || (!has_own_class && options.method != Method::automatic))
    choose_route(model.scaled(), options, budget);
}

const Route& Plan::main_route() const {
  const auto rank = [&](const Part& part) {
    return std::pair(part.model.problem_class() == model.scaled().problem_class(), part.variables.size());
  };
  const std::vector<Part>& parts = reformulation.parts();
  return routes[std::ranges::max_element(parts, {}, rank) - parts.begin()];
}

std::vector<double> known_point(const Plan& plan, const Options& options) {
  if (options.known_optimum.empty()) return {};
  return to_scaled(plan.model.scaled(), point_from(plan.model.written(), options.known_optimum));
}

Route route_of(Method method, int priority) {
  for (const Route& route : all_routes()) {
    if (route.method == method && route.priority == priority) return route;
  }
  return {method, priority, "", nullptr, stop_at_once};
}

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
