#include "subsolvers/lp/lp.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "subsolvers/lp/lp_state.h"

namespace stackel {
namespace {

// Clp aborts on magnitudes from 1e25, and treats bounds from 1e27 as infinite.
bool suits_clp(const LpData& data) {
  const auto moderate = [](double value) { return std::abs(value) < 1e20; };
  const auto all_bounds = [&](const std::vector<double>& bounds) {
    return std::all_of(bounds.begin(), bounds.end(), [&](double b) { return moderate(b) || std::isinf(b); });
  };
  for (int row = 0; row < data.rows.size(); ++row) {
    if (!std::all_of(data.rows.values(row).begin(), data.rows.values(row).end(), moderate)) return false;
  }
  return data.rows.entries() > 0 && std::all_of(data.cost.begin(), data.cost.end(), moderate) &&
         all_bounds(data.lower) && all_bounds(data.upper) && all_bounds(data.rows.lower) &&
         all_bounds(data.rows.upper);
}

bool has_empty_range(const std::vector<double>& lower, const std::vector<double>& upper) {
  for (size_t k = 0; k < lower.size(); ++k) {
    if (lower[k] > upper[k] || lower[k] == kInfinity || upper[k] == -kInfinity) return true;
  }
  return false;
}

}  // namespace

Lp::Lp(LpEngine engine) : state_(std::make_unique<State>(engine)) {}
Lp::Lp(Lp&&) noexcept = default;
Lp& Lp::operator=(Lp&&) noexcept = default;
Lp::~Lp() = default;

void Lp::set_engine(LpEngine engine) { state_->engine = engine; }

void Lp::clear() {
  LpData& data = state_->data;
  data.lower.clear();
  data.upper.clear();
  data.cost.clear();
  data.rows.clear();
  data.quadratic.clear();
  state_->discard_solvers();
}

void Lp::load(const LpData& data) {
  state_->data = data;
  state_->discard_solvers();
}

void Lp::load(const Lp& other) {
  load(other.data());
  if (!other.state_->dense_loaded) return;
  Tableau& tableau = state_->dense.tableau();
  const double work = tableau.work;
  tableau = other.state_->dense.tableau();
  tableau.work = work;
  state_->dense.quadratic_changed();
  state_->dense_loaded = true;
}

int Lp::add_column(double lower, double upper, double cost) {
  LpData& data = state_->data;
  data.lower.push_back(lower);
  data.upper.push_back(upper);
  data.cost.push_back(cost);
  state_->discard_solvers();
  return data.column_count() - 1;
}

int Lp::add_row(std::span<const int> columns, std::span<const double> values, double lower, double upper) {
  state_->pivoting.reset();
  return state_->data.rows.add(columns, values, lower, upper);
}

void Lp::remove_rows(std::span<const int> rows) {
  if (rows.empty()) return;
  state_->pivoting.reset();
  if (state_->dense_loaded) {
    Tableau& tableau = state_->dense.tableau();
    const auto held = std::lower_bound(rows.begin(), rows.end(), tableau.held_rows()) - rows.begin();
    tableau.remove_rows(rows.first(held));
  }
  state_->cone.reset();
  if (state_->clp) state_->clp->remove_rows(rows);
  state_->data.rows.remove(rows);
}

void Lp::set_column_bounds(int column, double lower, double upper) {
  state_->data.lower[column] = lower;
  state_->data.upper[column] = upper;
  if (state_->dense_loaded) state_->dense.tableau().set_bounds(column, lower, upper);
}

void Lp::set_row_bounds(int row, double lower, double upper) {
  state_->data.rows.lower[row] = lower;
  state_->data.rows.upper[row] = upper;
  Tableau& tableau = state_->dense.tableau();
  if (state_->dense_loaded && row < tableau.held_rows())
    tableau.set_bounds(tableau.slots + row, lower, upper);
}

void Lp::set_cost(int column, double cost) {
  if (state_->data.cost[column] == cost) return;
  state_->data.cost[column] = cost;
  state_->dense.costs_changed();
}

void Lp::set_quadratic(std::span<const QuadraticCost> terms) {
  state_->data.quadratic.assign(terms.begin(), terms.end());
  if (state_->dense_loaded) state_->dense.quadratic_changed();
  state_->pivoting.reset();
  state_->clp.reset();
}

void Lp::set_stop_test(std::function<bool()> must_stop) { state_->must_stop = std::move(must_stop); }

void Lp::set_budget(Budget& budget) {
  state_->budget = &budget;
  set_stop_test([&budget] { return budget.exhausted(); });
}

LpStatus Lp::solve(double cutoff) {
  State& state = *state_;
  const LpData& data = state.data;
  state.work += 30.0 * (data.rows.size() + data.column_count()) + 2.0 * data.rows.entries();
  state.cone.reset();
  LpStatus status = LpStatus::infeasible;
  if (!has_empty_range(data.lower, data.upper) && !has_empty_range(data.rows.lower, data.rows.upper)) {
    const bool automatic = state.engine == LpEngine::automatic || state.engine == LpEngine::pivoting;
    const bool dense = automatic ? state.prefers_dense() : state.engine == LpEngine::dense;
    status = state.engine == LpEngine::pivoting ? state.solve_by_pivoting(cutoff) : LpStatus::failed;
    if (status == LpStatus::failed && (dense || !suits_clp(data))) {
      status = state.solve_dense(cutoff);
      if (status == LpStatus::failed && automatic && !state.is_stopped() && suits_clp(data))
        status = data.quadratic.empty() ? state.solve_sparse(cutoff) : state.test_rows_sparsely();
    } else if (status == LpStatus::failed) {
      status = state.solve_sparse(cutoff);
    }
  }
  if (status == LpStatus::infeasible) {
    state.bound = kInfinity;
    state.primal.resize(data.column_count());
    state.duals.resize(data.rows.size());
    state.certificate.reset(data.column_count());
  }
  return status;
}

double Lp::safe_bound() const { return state_->bound; }
double Lp::objective() const { return state_->objective; }
std::span<const double> Lp::primal() const { return state_->primal; }
std::span<const double> Lp::row_duals() const { return state_->duals; }
std::span<const double> Lp::reduced_costs() const { return state_->certificate.reduced_costs(); }
std::span<const double> Lp::ray() const { return state_->ray; }
double Lp::work() const { return state_->work + state_->dense.tableau().work; }
const LpData& Lp::data() const { return state_->data; }

double Lp::probe(int column, double lower, double upper, int pivots, double cutoff) {
  State& state = *state_;
  if (lower > upper) return kInfinity;
  if (state.solved_densely) {
    return state.objective + state.dense.probe(column, lower, upper, pivots, cutoff - state.objective);
  }
  state.count_sparse_work(pivots);
  return state.data.quadratic.empty() ? state.clp->probe(column, lower, upper, pivots) : state.objective;
}

std::span<const NonbasicVariable> Lp::nonbasic_variables() {
  State& state = *state_;
  state.nonbasic.clear();
  if (!state.solved_densely && state.clp && state.data.quadratic.empty()) {
    if (!state.cone)
      state.cone = std::make_unique<SparseCone>(state.data, state.clp->basic_variables(), state.primal);
    state.count_sparse_work(0);
    return state.cone->edges();
  }
  if (!state.solved_densely || !state.dense_loaded) return {};
  const Tableau& tableau = state.dense.tableau();
  for (const int index : tableau.nonbasic) {
    state.nonbasic.push_back({index, tableau.variables[index].value / tableau.variables[index].scale});
  }
  return state.nonbasic;
}

void Lp::add_rates(std::span<const int> columns, std::span<const double> values,
                   std::span<double> rates) const {
  if (state_->cone) return state_->cone->add_rates(columns, values, rates);
  const Tableau& tableau = state_->dense.tableau();
  kernels::Vector& scaled = state_->rates;
  scaled.assign(tableau.stride, 0);
  for (size_t k = 0; k < columns.size(); ++k) {
    tableau.add_rates(columns[k], values[k] / tableau.variables[columns[k]].scale, scaled.data());
  }
  for (int slot = 0; slot < tableau.slots; ++slot) {
    rates[slot] += scaled[slot] * tableau.variables[tableau.nonbasic[slot]].scale;
  }
}

}  // namespace stackel
