#pragma once

#include "methods/hybrid/hybrid.h"

namespace stackel {

/// Checks a design against every scenario afresh: by duality in the blocks that are linear, and else by a
/// global search.
std::vector<ScenarioFault> scenario_faults(const ModelData& model, const std::vector<double>& design,
                                           double tolerance, Budget& budget);

}  // namespace stackel
