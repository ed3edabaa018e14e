#pragma once

#include "lower_level/robust/linear_demand.h"
#include "lower_level/robust/support.h"

namespace stackel {

struct Allowance {
  double tolerance;
  double rounding;  ///< a share of each row's size
};

/// Is the set a polyhedron whose integers, if it has any, are binaries that leave the other columns two
/// values each?
bool suits_max_min(const ScenarioSet& set);

/// Searches all scenarios for one in which no recourse violates the rows by less than is allowed. `bounds`
/// are the recourse's. Adds its effort to `work`.
Extreme max_min(const ScenarioSet& set, const LinearDemand& demand, std::span<const Interval> bounds,
                std::span<const double> design, Allowance allowance, Budget& budget, double& work);

}  // namespace stackel
