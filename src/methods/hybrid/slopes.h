#pragma once

#include "lower_level/parametric/lower_level.h"

// Guesses at how a scenario should move with the design. Any slope makes a valid cut.
namespace stackel {

/// Takes the rounding out of slopes that are short decimals, so that y - x cancels where y moves with x.
Matrix tidied(Matrix slopes);

/// For each parameter that only shifts the level's feasible set, the rate of that shift; zero for the others.
/// A ball moves with its centre, and not with its radius. `own` is a point of the level.
Matrix shifts_of_the_set(LowerLevel& level, std::span<const double> own);

}  // namespace stackel
