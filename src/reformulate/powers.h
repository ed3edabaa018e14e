#pragma once

#include "model/model_data.h"
#include "search/budget.h"

namespace stackel {

/// Gives each power with a varying exponent its value at a base of zero, where the base can get there. Throws
/// InputError if a base may be negative at a whole exponent, unless the budget ran out in finding that out.
void complete_powers(ModelData& model, Budget& budget);

}  // namespace stackel
