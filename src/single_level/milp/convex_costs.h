#pragma once

#include <span>

#include "search/budget.h"
#include "subsolvers/lp/sparse_rows.h"

namespace stackel {

/// Whether a sum of quadratic terms is convex, up to the rounding of its coefficients. A large test gives up,
/// and says no, once the budget is exhausted.
bool is_convex(std::span<const QuadraticCost> terms, Budget& budget);

}  // namespace stackel
