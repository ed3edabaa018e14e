#include "subsolvers/lp/lp_state.h"

#include <algorithm>
#include <utility>

namespace stackel {
namespace {

// Rows that stay slack go to sleep, so that pivots pass them by.
constexpr int kFewestRowsToRest = 40;
constexpr int kIdleSolves = 3;
constexpr int kIdleSolvesAfterWaking = 30;

// A dense pivot costs in proportion to the tableau, a sparse one to the entries; docs/reference/benchmarks.md
// has the measurements. Clp's QP method is slower and less accurate, so QPs stay dense as long as the tableau
// is affordable.
bool dense_is_faster(const LpData& data) {
  const double cells = static_cast<double>(data.rows.size()) * data.column_count();
  if (!data.quadratic.empty()) return cells <= 4e6;
  return cells <= 4e5 || (cells <= 4e6 && cells <= 20.0 * data.rows.entries());
}

double sparse_cost_unit(const LpData& data) {
  double least = kInfinity;
  double largest = 0;
  for (const double cost : data.cost) {
    largest = std::max(largest, std::abs(cost));
    if (cost != 0) least = std::min(least, std::abs(cost));
  }
  return significant_cost(least, largest, 0.1 * largest);
}

}  // namespace

// An eager run gives Clp two solves in eight, so that each solver also meets changes made under the other.
bool Lp::State::prefers_dense() {
  const bool takes_turns = budget != nullptr && budget->eager() && data.quadratic.empty();
  const bool is_clps_turn = takes_turns && (eager_solves++ + data.column_count()) % 8 < 2;
  if (!is_clps_turn && dense_is_faster(data)) return true;
  if (budget != nullptr) budget->reach(Late::sparse_lp);
  return false;
}

bool Lp::State::check_rows() {
  Tableau& tableau = dense.tableau();
  bool woke = false;
  is_accurate = true;
  for (int row = 0; row < data.rows.size(); ++row) {
    const double activity = data.rows.activity(row, primal);
    const double violation = std::max(data.rows.lower[row] - activity, activity - data.rows.upper[row]);
    Tableau::Variable& variable = tableau.variables[tableau.slots + row];
    is_accurate = is_accurate && violation <= 1e-9;
    if (!variable.sleeps() || violation <= std::min(1e-9, variable.tolerance / variable.scale)) continue;
    tableau.wake(data, row);
    variable.idle = -kIdleSolvesAfterWaking;
    woke = true;
  }
  return woke;
}

bool Lp::State::wake_all_rows() {
  Tableau& tableau = dense.tableau();
  if (tableau.rows() == data.rows.size()) return false;
  for (int row = 0; row < data.rows.size(); ++row) {
    if (tableau.variables[tableau.slots + row].sleeps()) tableau.wake(data, row);
  }
  return true;
}

void Lp::State::rest_idle_rows() {
  Tableau& tableau = dense.tableau();
  const bool eager = budget != nullptr && budget->eager();
  if ((data.rows.size() < kFewestRowsToRest && !eager) || !data.quadratic.empty()) return;
  for (int row = 0; row < data.rows.size(); ++row) {
    Tableau::Variable& variable = tableau.variables[tableau.slots + row];
    if (variable.sleeps()) continue;
    variable.idle = variable.is_basic() ? variable.idle + 1 : std::min(variable.idle, 0);
    if (variable.idle <= (eager ? 0 : kIdleSolves)) continue;
    tableau.put_to_sleep(row);
    if (budget != nullptr) budget->reach(Late::sleeping_rows);
  }
}

// Without the sleeping rows the problem is a relaxation, so its proofs of infeasibility and its bounds hold.
LpStatus Lp::State::solve_all_rows(double cutoff) {
  while (true) {
    const LpStatus status = dense.solve(cutoff);
    dense.read_primal(primal);
    is_accurate = false;
    if (status == LpStatus::infeasible || status == LpStatus::cut_off) return status;
    if (status != LpStatus::optimal && is_stopped()) return LpStatus::failed;
    if (!(status == LpStatus::optimal ? check_rows() : wake_all_rows())) return status;
  }
}

LpStatus Lp::State::run_dense(double cutoff) {
  LpStatus status = solve_all_rows(cutoff);
  if (status == LpStatus::optimal && !is_accurate) {
    dense.tableau().refine_basic_values(data);
    status = solve_all_rows(cutoff);
  }
  if (status == LpStatus::optimal) rest_idle_rows();
  return status;
}

bool Lp::State::rows_hold(double tolerance) const {
  if (solved_densely && is_accurate) return true;
  for (int row = 0; row < data.rows.size(); ++row) {
    const double activity = data.rows.activity(row, primal);
    const double violation = std::max(data.rows.lower[row] - activity, activity - data.rows.upper[row]);
    if (violation <= tolerance) continue;
    double size = 0;
    for (size_t k = 0; k < data.rows.columns(row).size(); ++k) {
      size += std::abs(data.rows.values(row)[k]) * (1 + std::abs(primal[data.rows.columns(row)[k]]));
    }
    if (!(violation <= tolerance * size)) return false;
  }
  return true;
}

// Solves until the claim is confirmed; between attempts the tableau is rebuilt, and once started afresh.
LpStatus Lp::State::solve_dense(double cutoff) {
  constexpr int kAttempts = 5;
  Tableau& tableau = dense.tableau();
  if (!dense_loaded) dense.load();
  dense_loaded = solved_densely = true;
  while (tableau.held_rows() < data.rows.size()) tableau.append_row(data);
  column_units.resize(data.column_count());
  for (int j = 0; j < data.column_count(); ++j) column_units[j] = tableau.variables[j].scale;

  double early_cutoff = cutoff + 1e-11 * (1 + std::abs(cutoff));
  bool fine_costs = false;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    dense.use_fine_costs(fine_costs);
    const LpStatus status = run_dense(early_cutoff);
    if (status == LpStatus::infeasible) {
      dense.read_infeasibility_proof(duals);
      if (certificate.proves_infeasible(data, duals, primal, column_units, dense.proof_unit())) return status;
    }
    dense.read_duals(duals);
    bound = certificate.lower_bound(data, duals, primal, column_units, dense.cost_unit());
    objective = data.objective_at(primal);
    if (bound >= cutoff) return LpStatus::cut_off;
    if (status == LpStatus::optimal && (attempt > 0 || bound_is_tight()) &&
        rows_hold(attempt > 0 ? 1e-7 : 1e-8)) {
      return status;
    }
    if (status == LpStatus::unbounded && (attempt > 0 || tableau.pivots_since_rebuild < 20) &&
        rows_hold(1e-7)) {
      dense.read_ray(ray);
      return status;
    }
    if (is_stopped()) break;
    early_cutoff = kInfinity;
    fine_costs = attempt == 0 && status == LpStatus::optimal && !bound_is_tight();
    if (status == LpStatus::infeasible && attempt > 0 && dense.tolerate_violation()) continue;
    if (attempt == 2 || !std::isfinite(objective)) {
      dense.load();
    } else {
      dense.rebuild();
    }
  }
  dense_loaded = false;
  return LpStatus::failed;
}

LpStatus Lp::State::solve_by_pivoting(double cutoff) {
  constexpr int kMostConstraints = 400;
  constexpr int kSolvesThatOneFailureCosts = 3;
  if (data.column_count() + data.rows.size() > kMostConstraints || pivoting_credit < 0)
    return LpStatus::failed;
  if (!pivoting) pivoting = std::make_unique<PivotingQp>(data);
  solved_densely = false;
  const double work_before = pivoting->work();
  const LpStatus status = pivoting->solve();
  work += pivoting->work() - work_before;
  ++pivoting_credit;
  if (status != LpStatus::failed) {
    pivoting->read_primal(primal);
    pivoting->read_duals(duals);
    column_units.assign(data.column_count(), 1);
    if (status == LpStatus::infeasible && sparse_proof_holds()) return status;
  }
  if (status == LpStatus::optimal) {
    bound = certificate.lower_bound(data, duals, primal, column_units, 1);
    objective = data.objective_at(primal);
    if (bound >= cutoff) return LpStatus::cut_off;
    if (objective - bound <= 1e-9 * (1 + std::abs(objective)) && rows_hold(1e-10)) return status;
  }
  pivoting->forget();
  pivoting_credit -= kSolvesThatOneFailureCosts;
  return LpStatus::failed;
}

LpStatus Lp::State::test_rows_sparsely() {
  std::vector<QuadraticCost> quadratic = std::exchange(data.quadratic, {});
  clp.reset();
  const LpStatus status = solve_sparse(kInfinity);
  clp.reset();
  data.quadratic = std::move(quadratic);
  bound = -kInfinity;
  objective = data.objective_at(primal);
  certificate.reset(data.column_count());
  return status == LpStatus::infeasible ? status : LpStatus::failed;
}

bool Lp::State::sparse_proof_holds() {
  double largest = 0;
  for (const double dual : duals) largest = std::max(largest, std::abs(dual));
  return certificate.proves_infeasible(data, duals, primal, column_units, largest);
}

LpStatus Lp::State::solve_sparse(double cutoff) {
  if (!clp) clp = std::make_unique<ClpSolver>(data, must_stop);
  solved_densely = false;
  column_units.assign(data.column_count(), 0);
  for (int row = 0; row < data.rows.size(); ++row) {
    for (size_t k = 0; k < data.rows.columns(row).size(); ++k) {
      double& unit = column_units[data.rows.columns(row)[k]];
      unit = std::max(unit, std::min(1.0, std::abs(data.rows.values(row)[k])));
    }
  }
  const double unit = sparse_cost_unit(data);
  const double limit = cutoff + 1e-7 * (1 + std::abs(cutoff));
  for (const bool first : {true, false}) {
    const LpStatus status = first ? clp->solve(limit) : clp->solve_in_two_phases();
    count_sparse_work(clp->pivots());
    clp->read_primal(primal);
    if (status == LpStatus::infeasible) {
      clp->read_infeasibility_proof(duals);
      if (sparse_proof_holds()) return status;
      clp->minimise_violation(duals);
      if (sparse_proof_holds()) return status;
    }
    clp->read_duals(duals);
    bound = certificate.lower_bound(data, duals, primal, column_units, unit);
    objective = data.objective_at(primal);
    if (bound >= cutoff) return LpStatus::cut_off;
    if (status == LpStatus::unbounded) clp->read_ray(ray);
    if ((status == LpStatus::optimal || status == LpStatus::unbounded) && rows_hold(1e-7)) return status;
    if (status == LpStatus::failed) break;
  }
  return LpStatus::failed;
}

}  // namespace stackel
