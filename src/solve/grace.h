#pragma once

#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// Options for the work that follows a run: silent, and with a time limit of their own.
Options afterwards(Options options, double seconds);

/// The same for completing or verifying its best point, which gets a little time even after a limit or an
/// interrupt.
Options with_grace(const Options& options, const Budget& budget);

}  // namespace stackel
