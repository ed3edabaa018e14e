#pragma once

#include <optional>
#include <span>

#include "model/problem.h"
#include "search/budget.h"
#include "single_level/milp/milp.h"

namespace stackel {

// The problem with column k for unknown k, if it has linear rows, a linear or convex quadratic objective,
// and no disjunctions other than complementarity between two unknowns' bounds. Unknowns with equal bounds
// count as constants. Row k is the problem's row k. A large problem is refused once the budget is exhausted.
std::optional<Milp> as_milp(const Problem& problem, Budget& budget);

// Solves the problem if `as_milp` accepts it.
std::optional<Outcome> solve_as_milp(const Problem& problem, const Query& query, Budget& budget);

}  // namespace stackel
