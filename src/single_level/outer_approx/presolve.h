#pragma once

#include "single_level/outer_approx/lifting.h"

namespace stackel {

/// Probes the binaries, finds the indicators of the curves, drops redundant rows and shrinks big-M
/// coefficients. The feasible points stay the same.
void presolve(LiftedProblem& problem);

}  // namespace stackel
