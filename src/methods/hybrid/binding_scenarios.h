#pragma once

#include "methods/hybrid/discretisation.h"

namespace stackel {

/// The locally worst scenarios at a design that leave the least margin, with their recourse.
std::vector<Scenario> binding_scenarios(const ModelData& model, const Graph& graph,
                                        const Discretisation& discretisation,
                                        const std::vector<double>& design);

/// A sentence that names the scenarios which, together, no design can meet.
std::string describe_conflict(const ModelData& model, const Graph& graph,
                              const Discretisation& discretisation);

}  // namespace stackel
