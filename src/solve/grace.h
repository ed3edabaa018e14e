#pragma once

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// The part of a run's time that its search may take. Verifying a point of a model with followers or
/// scenarios is a search too, and has the rest.
double searching_time(const ModelData& model, double time_limit);

/// Options for the work that follows a run: silent, and with a time limit of their own.
Options afterwards(Options options, double seconds);

/// The same for completing or verifying its best point, which gets a little time even after a limit or an
/// interrupt.
Options with_grace(const Options& options, const Budget& budget);

}  // namespace stackel
