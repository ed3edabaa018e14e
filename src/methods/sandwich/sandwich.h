#pragma once

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// Branch-and-Sandwich (Kleniati and Adjiman 2014; Paulavičius and Adjiman 2020), as `options.method` presets
/// it.
Outcome solve_by_sandwich(const ModelData& model, const Options& options, Budget& budget);

}  // namespace stackel
