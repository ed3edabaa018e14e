#pragma once

#include "reformulate/parts.h"
#include "solve/route.h"

namespace stackel {

/// Solves a part by its route, or takes up what the budget's journal has of that.
Outcome run_part(const Part& part, const Route& route, const Options& options, Budget& budget);

/// The scope of the pages that a route writes about a model.
std::uint64_t scope_of(const ModelData& model, const Route& route, const Options& options);

/// Runs the route with a venue of its own, if the budget has one.
Outcome run_route(const ModelData& model, const Route& route, const Options& options, Budget& budget);

}  // namespace stackel
