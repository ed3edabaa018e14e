#pragma once

#include "solve/plan.h"

namespace stackel {

/// Runs each part's method, and puts the outcomes together into one for the scaled model. The gaps and limits
/// of the options hold for the whole.
Outcome solve_parts(const Plan& plan, const Options& options, Budget& budget);

}  // namespace stackel
