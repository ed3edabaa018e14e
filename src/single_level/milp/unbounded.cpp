#include "single_level/milp/unbounded.h"

#include <cmath>
#include <utility>

#include "subsolvers/lp/lp_implied.h"

namespace stackel {
namespace {

// Looks for a direction of descent that no row or bound ends, and that leaves the quadratic terms alone.
// Empty if there is none.
std::vector<double> find_endless_ray(LpData data, Budget& budget) {
  for (int j = 0; j < data.column_count(); ++j) {
    data.lower[j] = std::isinf(data.lower[j]) ? data.lower[j] : 0;
    data.upper[j] = std::isinf(data.upper[j]) ? data.upper[j] : 0;
  }
  for (int row = 0; row < data.rows.size(); ++row) {
    if (std::isfinite(data.rows.lower[row])) data.rows.lower[row] = 0;
    if (std::isfinite(data.rows.upper[row])) data.rows.upper[row] = 0;
  }
  for (const QuadraticCost& term : std::exchange(data.quadratic, {}))
    data.lower[term.first] = data.upper[term.first] = data.lower[term.second] = data.upper[term.second] = 0;
  Lp lp;
  lp.load(data);
  lp.set_budget(budget);
  for (int j = 0; j < data.column_count(); ++j)
    lp.set_column_bounds(j, std::max(data.lower[j], -1.0), std::min(data.upper[j], 1.0));
  if (lp.solve() != LpStatus::optimal) return {};
  double size = 0;
  for (int j = 0; j < data.column_count(); ++j) size += std::abs(data.cost[j] * lp.primal()[j]);
  if (!(lp.objective() < -1e-9 * size) || !is_endless(data, lp.primal())) return {};
  return {lp.primal().begin(), lp.primal().end()};
}

}  // namespace

// The simplex method overlooks faint rates and curvatures. Clp may give no ray at all.
std::vector<double> endless_direction(const Lp& lp, Budget& budget) {
  std::vector<double> direction(lp.ray().begin(), lp.ray().end());
  if (!is_endless(lp.data(), direction)) direction = find_endless_ray(lp.data(), budget);
  for (std::size_t j = 0; j < direction.size(); ++j) {
    if (std::isfinite(direction[j] > 0 ? lp.data().upper[j] : lp.data().lower[j])) direction[j] = 0;
  }
  return direction;
}

Milp feasibility_problem(const TreeLp& relaxation) {
  Milp milp = relaxation.milp();
  milp.lower = relaxation.lp().data().lower;
  milp.upper = relaxation.lp().data().upper;
  milp.cost.assign(milp.cost.size(), 0);
  milp.quadratic.clear();
  return milp;
}

}  // namespace stackel
