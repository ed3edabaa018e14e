#pragma once

#include <span>
#include <vector>

#include "search/budget.h"
#include "single_level/milp/milp.h"
#include "subsolvers/lp/lp.h"

// An LP's tolerance follows each row's largest coefficient, so its point can miss a row by what matters: a
// cent in a large budget, anything beside a big-M, a faint multiplier.
namespace stackel {

/// Does the point meet every row within `tolerance`, the exact ones without it, up to rounding?
bool meets_rows(const Milp& milp, std::span<const double> point, double tolerance);

/// What the point's violations, beyond rounding, are worth at the multipliers of the LP's last solve.
double gain_from_violations(const Lp& lp, std::span<const double> point);

struct SharpSolution {
  LpStatus status = LpStatus::failed;
  std::vector<double> point;
  double bound = -kInfinity;
};

/// Solves the LP afresh, nearly to the precision of the arithmetic. `near` is a rough solution. `infeasible`
/// holds even if the rows are loosened by their rounding there.
SharpSolution solve_sharply(const LpData& data, std::span<const double> near, Budget& budget);

}  // namespace stackel
