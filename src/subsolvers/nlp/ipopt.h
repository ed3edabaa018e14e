#pragma once

#include "search/budget.h"
#include "subsolvers/nlp/local_problem.h"

namespace stackel {

/// Descends from `point` with Ipopt and exact sparse Hessians, and leaves the point reached there and in the
/// evaluator. It may be infeasible. `multipliers`, if given, gets one for each row, positive where an upper
/// bound binds. Returns false, having done nothing, where the Ipopt library is not installed.
///
/// The library is loaded on first use: with MUMPS and LAPACK it takes longer to load than most solves take.
bool ipopt(const Tape& tape, const LocalProblem& problem, std::span<double> point, Budget& budget,
           std::vector<double>* multipliers = nullptr);

}  // namespace stackel
