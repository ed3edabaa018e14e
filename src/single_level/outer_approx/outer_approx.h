#pragma once

#include "model/problem.h"
#include "search/budget.h"
#include "single_level/outer_approx/lifting.h"
#include "stackel/options/outer_approx.h"

// Outer approximation for convex MINLPs, after S. Leyffer, "Generalized outer approximation".
namespace stackel {

struct OuterApproxVariant {
  bool single_tree = true;  // Algorithm 2, rather than a new master for each assignment as in Algorithm 1
  bool quadratic = false;   // the master's objective gains the Lagrangian's Hessian
};

/// `lifted` comes from `lift(problem, ...)`.
Outcome solve_by_outer_approximation(const Problem& problem, LiftedProblem lifted, const Query& query,
                                     Budget& budget, OuterApproxVariant variant = {},
                                     const OuterApproxOptions& options = {});

}  // namespace stackel
