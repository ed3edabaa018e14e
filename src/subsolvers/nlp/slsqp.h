#pragma once

#include "search/budget.h"
#include "subsolvers/nlp/local_problem.h"

namespace stackel {

/// Above this many free variables, dense local solvers are slower than a sparse one.
inline constexpr int kLargestDenseNlp = 120;

/// Descends from `point` with NLopt's SLSQP, and leaves the point reached there and in the evaluator.
/// It may be infeasible.
void slsqp(const LocalProblem& problem, std::span<double> point, Budget& budget, int most_evaluations = 150);

}  // namespace stackel
