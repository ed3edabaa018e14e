#pragma once

#include "lower_level/robust/linear_demand.h"
#include "lower_level/robust/support.h"

namespace stackel {

/// Is the set a polyhedron whose integers, if it has any, are binaries that leave the other columns two
/// values each?
bool suits_max_min(const ScenarioSet& set);

/// Searches all scenarios for one in which no recourse violates the rows by less than `tolerance`. `bounds`
/// are the recourse's. Adds its effort to `work`.
Extreme max_min(const ScenarioSet& set, const LinearDemand& demand, std::span<const Interval> bounds,
                std::span<const double> design, double tolerance, Budget& budget, double& work);

}  // namespace stackel
