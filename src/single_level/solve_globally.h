#pragma once

#include "model/problem.h"
#include "search/budget.h"

namespace stackel {

/// Solves a problem to proven global optimality with the engine that suits its structure.
Outcome solve_globally(const Problem& problem, const Query& query, Budget& budget);

}  // namespace stackel
