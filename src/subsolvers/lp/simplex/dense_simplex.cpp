#include "subsolvers/lp/simplex/dense_simplex.h"

#include <algorithm>
#include <cmath>

#include "subsolvers/lp/lp_certificate.h"

namespace stackel {

void DenseSimplex::load() {
  tableau_.load(data_);
  quadratic_changed();
  random_state_ = 1;
}

void DenseSimplex::rebuild() {
  tableau_.rebuild(data_);
  costs_stale_ = true;
}

LpStatus DenseSimplex::solve(double cutoff) {
  const int size = tableau_.slots + tableau_.rows();
  if (tableau_.pivots_since_rebuild > 300 + 4 * size) rebuild();
  pivots_left_ = 500 + 20 * size;
  bool try_primal = costs_stale_ && tableau_.pivots_since_rebuild > 0;
  if (costs_stale_ || costs_shifted_ || is_quadratic()) compute_reduced_costs();
  if (try_primal) {
    place_nonbasic(false);
    try_primal = is_primal_feasible();
  }
  for (int round = 0; round < 6; ++round) {
    if (round > 0 || !try_primal) {
      place_nonbasic(true);
      const LpStatus status = run_dual(is_quadratic() ? kInfinity : cutoff * cost_scale_);
      if (status != LpStatus::optimal) return status;
      if (costs_shifted_) compute_reduced_costs();
    }
    const int pivots_before = pivots_left_;
    const LpStatus status = is_quadratic() ? run_active_set() : run_primal();
    if (status == LpStatus::failed || pivots_left_ == pivots_before || is_primal_feasible()) return status;
  }
  return LpStatus::failed;
}

double DenseSimplex::probe(int column, double lower, double upper, int pivots, double room) {
  tableau_.begin_trial();
  const double before = scaled_objective();
  tableau_.set_bounds(column, lower, upper);
  place_nonbasic(true);
  pivots_left_ = pivots;
  const LpStatus status = run_dual(before + room * cost_scale_);
  const double rise =
      status == LpStatus::infeasible ? kInfinity : (scaled_objective() - before) / cost_scale_;
  tableau_.end_trial();
  costs_shifted_ = false;
  return rise;
}

bool DenseSimplex::tolerate_violation() {
  Variable& variable = in_row(infeasible_row_);
  const double violation = std::max(variable.lower - variable.value, variable.value - variable.upper);
  if (!(violation <= 1e-8 * (1 + std::abs(variable.value)))) return false;
  variable.tolerance = 2 * violation;
  return true;
}

double DenseSimplex::random_fraction() {
  random_state_ = random_state_ * 1664525U + 1013904223U;
  return (random_state_ >> 8) * 0x1p-24;
}

void DenseSimplex::compute_reduced_costs() {
  if (is_quadratic()) {
    point_.resize(tableau_.slots);
    for (int j = 0; j < tableau_.slots; ++j)
      point_[j] = tableau_.variables[j].value / tableau_.variables[j].scale;
    gradient_ = data_.cost;
    quadratic_.add_gradient(point_, gradient_);
  }
  const std::vector<double>& costs = is_quadratic() ? gradient_ : data_.cost;
  const auto& variables = tableau_.variables;
  least_cost_ = kInfinity;
  largest_cost_ = largest_curvature_ = 0;
  const auto note = [&](double size) {
    largest_cost_ = std::max(largest_cost_, size);
    if (size > 0) least_cost_ = std::min(least_cost_, size);
    return size;
  };
  for (int j = 0; j < tableau_.slots; ++j) note(std::abs(data_.cost[j]) / variables[j].scale);
  for (size_t i = 0; i < quadratic_.columns().size(); ++i) {
    const int j = quadratic_.columns()[i];
    largest_curvature_ = std::max(
        largest_curvature_, note(quadratic_.diagonal(i) * (1 + std::abs(point_[j])) / variables[j].scale));
  }
  cost_scale_ = largest_cost_ == 0 ? 1 : 1 / (fine_costs_ ? cost_unit() : power_of_two_below(largest_cost_));
  std::fill(tableau_.reduced_costs.begin(), tableau_.reduced_costs.end(), 0.0);
  for (int j = 0; j < tableau_.slots; ++j) {
    if (costs[j] == 0) continue;
    tableau_.add_rates(j, costs[j] * cost_scale_ / variables[j].scale, tableau_.reduced_costs.data());
  }
  costs_stale_ = costs_shifted_ = false;
}

// Where the costs span many orders, a large one adds noise to the multipliers only while it is basic.
double DenseSimplex::cost_unit() const {
  if (largest_cost_ == 0) return 1;
  double noisy = largest_curvature_;
  for (int row = 0; row < tableau_.rows() && largest_cost_ > kWidestCostRange * least_cost_; ++row) {
    const int j = tableau_.basic[row];
    if (j < tableau_.slots) noisy = std::max(noisy, std::abs(data_.cost[j]) / tableau_.variables[j].scale);
  }
  return power_of_two_below(significant_cost(least_cost_, largest_cost_, noisy));
}

double DenseSimplex::scaled_objective() {
  double sum = 0;
  for (int slot = 0; slot < tableau_.slots; ++slot) sum += tableau_.reduced_costs[slot] * in_slot(slot).value;
  return sum;
}

bool DenseSimplex::is_primal_feasible() {
  for (int row = 0; row < tableau_.rows(); ++row) {
    const Variable& variable = in_row(row);
    if (variable.value < variable.lower - variable.tolerance) return false;
    if (variable.value > variable.upper + variable.tolerance) return false;
  }
  return true;
}

// Puts every nonbasic variable within its bounds, and in an LP on one of them. With `follow_costs` the
// basis also becomes dual feasible: by the choice of the bound where possible, else by a shifted cost.
void DenseSimplex::place_nonbasic(bool follow_costs) {
  constexpr int kMovesWorthOneRecomputation = 4;
  constexpr double kFarBound = 1e7;  // Visiting such a bound would cost the other values their precision.
  const bool to_vertex = !is_quadratic();
  int moves = 0;
  for (int slot = 0; slot < tableau_.slots; ++slot) {
    Variable& variable = in_slot(slot);
    double& cost = tableau_.reduced_costs[slot];
    double value = std::min(std::max(variable.value, variable.lower), variable.upper);
    if (to_vertex && value > variable.lower && value < variable.upper) {
      const double nearest =
          value - variable.lower <= variable.upper - value ? variable.lower : variable.upper;
      if (std::abs(nearest) < kFarBound) value = nearest;
    }
    if (follow_costs && std::abs(cost) > kDualTolerance) {
      const double wanted = cost > 0 ? variable.lower : variable.upper;
      if (to_vertex && std::abs(wanted) < kFarBound) value = wanted;
      if (value != wanted) {
        const double small = 1e-6 * (1 + random_fraction());
        cost = value == variable.lower ? small : value == variable.upper ? -small : 0;
        costs_shifted_ = true;
      }
    }
    if (value == variable.value) continue;
    if (++moves <= kMovesWorthOneRecomputation) tableau_.move(slot, value);
    variable.value = value;
  }
  if (moves > kMovesWorthOneRecomputation) tableau_.compute_basic_values();
}

void DenseSimplex::read_primal(std::vector<double>& point) const {
  point.resize(tableau_.slots);
  for (int j = 0; j < tableau_.slots; ++j) {
    const Variable& variable = tableau_.variables[j];
    point[j] = std::min(std::max(variable.value, variable.lower), variable.upper) / variable.scale;
  }
}

void DenseSimplex::read_duals(std::vector<double>& duals) const {
  duals.assign(tableau_.held_rows(), 0);
  for (int slot = 0; slot < tableau_.slots; ++slot) {
    const int index = tableau_.nonbasic[slot];
    if (index < tableau_.slots) continue;
    duals[index - tableau_.slots] =
        tableau_.reduced_costs[slot] * tableau_.variables[index].scale / cost_scale_;
  }
}

void DenseSimplex::read_infeasibility_proof(std::vector<double>& duals) const {
  duals.assign(tableau_.held_rows(), 0);
  const int leaving = tableau_.basic[infeasible_row_];
  const Variable& variable = tableau_.variables[leaving];
  const double sign = variable.value < variable.lower ? 1 : -1;
  if (leaving >= tableau_.slots) duals[leaving - tableau_.slots] = sign * variable.scale;
  const double* entries = tableau_.row(infeasible_row_);
  for (int slot = 0; slot < tableau_.slots; ++slot) {
    const int index = tableau_.nonbasic[slot];
    if (index < tableau_.slots) continue;
    duals[index - tableau_.slots] = -sign * entries[slot] * tableau_.variables[index].scale;
  }
}

double DenseSimplex::proof_unit() const {
  const double* entries = tableau_.row(infeasible_row_);
  double largest = 1;
  for (int slot = 0; slot < tableau_.slots; ++slot) largest = std::max(largest, std::abs(entries[slot]));
  return 0.02 * largest;  // Only entries that are too small to pivot on may pass for zero.
}

void DenseSimplex::read_ray(std::vector<double>& ray) const {
  ray.assign(tableau_.slots, 0);
  const auto set = [&](int index, double rate) {
    if (index < tableau_.slots && std::abs(rate) > kSmallestPivot)
      ray[index] = rate / tableau_.variables[index].scale;
  };
  for (size_t k = 0; k < free_slots_.size(); ++k) set(tableau_.nonbasic[free_slots_[k]], free_rates_[k]);
  for (int row = 0; row < tableau_.rows(); ++row) set(tableau_.basic[row], basic_rates_[row]);
}

}  // namespace stackel
