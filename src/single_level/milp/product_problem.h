#pragma once

#include <optional>

#include "model/problem.h"
#include "search/budget.h"

namespace stackel {

/// Solves a quadratic problem with integers, if writing its products as exact rows (switch_products.h) leaves
/// one that `as_milp` accepts.
std::optional<Outcome> solve_products_as_milp(const Problem& problem, const Query& query, Budget& budget);

}  // namespace stackel
