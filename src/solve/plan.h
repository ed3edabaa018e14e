#pragma once

#include "reformulate/reformulation.h"
#include "solve/prepared_model.h"
#include "solve/route.h"

namespace stackel {

/// All that is decided before a search: the model, its parts, and a method for each. Throws InputError if the
/// model or the options cannot be used.
struct Plan {
  Plan(const ModelData& source, const Options& options, Budget& budget);

  /// The route of the largest part among those of the model's own class.
  const Route& main_route() const;

  PreparedModel model;
  Reformulation reformulation;  ///< of the scaled model
  std::vector<Route> routes;    ///< by part
};

/// The debug mode's point in the scaled model; empty outside that mode.
std::vector<double> known_point(const Plan& plan, const Options& options);

/// The one route that has both.
Route route_of(Method method, int priority);

/// The route that the options name, or the best that accepts the model. Throws InputError if there is none.
/// If the budget runs out before that is known, the route does nothing but stop.
Route choose_route(const ModelData& model, const Options& options, Budget& budget);

}  // namespace stackel
