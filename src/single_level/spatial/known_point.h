#pragma once

#include "evaluate/propagator.h"

namespace stackel {

/// For the debug mode: can a region hold a point within this relative distance of a feasible one, judging by
/// every slot's range and by the alternatives that are left?
bool may_hold(const CompiledProblem& problem, const Region& region, std::span<const double> point,
              double slack);

/// The objective at the point, rounded up.
double objective_at(const CompiledProblem& problem, std::span<const double> point);

}  // namespace stackel
