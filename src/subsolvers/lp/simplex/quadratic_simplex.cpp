// A reduced-gradient method for convex QPs (Murtagh and Saunders): Newton steps in the nonbasic variables
// that lie between their bounds. The Hessian may be singular; a direction without curvature is followed
// to the next bound, as in the simplex method.

#include <algorithm>
#include <cmath>

#include "subsolvers/lp/simplex/dense_simplex.h"

namespace stackel {

using kernels::padded;

LpStatus DenseSimplex::run_active_set() {
  weights_.assign(tableau_.stride, 1);
  int stalled = 0;
  double best = kInfinity;
  free_slots_.clear();
  factored_ = 0;
  while (true) {
    compute_reduced_costs();
    double objective = 0;  // twice the true one
    for (int j = 0; j < tableau_.slots; ++j) objective += (gradient_[j] + data_.cost[j]) * point_[j];
    stalled = objective < best ? 0 : stalled + 1;
    best = std::min(best, objective);
    if (!choose_free_slots(stalled > kStallLength)) return LpStatus::optimal;
    if (!spend_pivot()) return LpStatus::failed;
    factor_reduced_hessian();
    if (factored_ < std::ssize(free_slots_)) return LpStatus::failed;
    tableau_.work += (20.0 + static_cast<double>(free_slots_.size())) * (tableau_.rows() + tableau_.slots);
    if (!take_free_step(compute_free_direction())) return LpStatus::unbounded;
  }
}

// The variables between their bounds, joined by one from a bound once they have nothing more to gain.
bool DenseSimplex::choose_free_slots(bool stalled) {
  const auto is_held = [&](int slot) { return !in_slot(slot).can_rise() || !in_slot(slot).can_fall(); };
  const auto first_held = std::find_if(free_slots_.begin(), free_slots_.end(), is_held);
  factored_ = std::min(factored_, static_cast<int>(first_held - free_slots_.begin()));
  std::erase_if(free_slots_, is_held);
  if (free_slots_.empty()) {
    for (int slot = 0; slot < tableau_.slots; ++slot) {
      if (!is_held(slot)) free_slots_.push_back(slot);
    }
  }
  double steepest = 0;
  for (const int slot : free_slots_) steepest = std::max(steepest, std::abs(tableau_.reduced_costs[slot]));
  if (steepest > (stalled ? 1e-8 : 2 * kDualTolerance)) return true;
  for (const int slot : free_slots_) tableau_.reduced_costs[slot] = 0;
  weigh_by_steepest_edge();
  const int slot = choose_improving_slot(stalled);
  if (slot < 0 || (stalled && std::abs(tableau_.reduced_costs[slot]) < 1e-9)) return false;
  free_slots_.push_back(slot);
  return true;
}

// Exact edge lengths cost about as much as a pivot, which is little beside a Newton step.
void DenseSimplex::weigh_by_steepest_edge() {
  weights_.assign(tableau_.stride, 1);
  for (const int column : quadratic_.columns()) {
    const Variable& variable = tableau_.variables[column];
    if (variable.is_basic())
      kernels::add_squares(weights_.data(), tableau_.row(variable.place), tableau_.stride);
  }
}

// LDL' of Z'QZ, where a column of Z holds the rates at which the variables follow one free variable. The rows
// of the free variables that have not changed are kept. A vanishing pivot is stored as zero. The stop
// test may leave it unfinished.
void DenseSimplex::factor_reduced_hessian() {
  const size_t count = free_slots_.size();
  const int length = quadratic_.length();
  const auto direction = [&](size_t k) { return &directions_[k * length]; };
  directions_.resize(count * length);
  curved_.resize(length);
  factor_.resize(count * tableau_.stride);
  pivots_.resize(count);
  for (size_t k = factored_; k < count; ++k, ++factored_) {
    if (k % 32 == 31 && must_stop_ && must_stop_()) return;
    std::fill_n(direction(k), length, 0.0);
    for (size_t i = 0; i < quadratic_.columns().size(); ++i) {
      const Variable& variable = tableau_.variables[quadratic_.columns()[i]];
      const int slot = free_slots_[k];
      const double rate = variable.is_basic() ? tableau_.row(variable.place)[slot] : ~variable.place == slot;
      if (rate != 0) direction(k)[i] = rate / variable.scale;
    }
    quadratic_.multiply(direction(k), curved_.data());
    const double diagonal = kernels::dot(curved_.data(), direction(k), length);
    double pivot = diagonal;
    std::fill_n(factor_row(k), padded(k), 0.0);
    scaled_row_.assign(padded(k), 0);
    for (size_t l = 0; l < k; ++l) {
      if (pivots_[l] == 0) continue;
      scaled_row_[l] = kernels::dot(curved_.data(), direction(l), length) -
                       kernels::dot(scaled_row_.data(), factor_row(l), padded(l));
      factor_row(k)[l] = scaled_row_[l] / pivots_[l];
      pivot -= factor_row(k)[l] * scaled_row_[l];
    }
    pivots_[k] = pivot > 1e-11 * diagonal + 1e-22 / cost_scale_ ? pivot : 0;
  }
}

// Fills `free_rates_` and returns the step to the minimum along them. A vanishing pivot gives a direction
// without curvature, which is taken if it descends and passed over otherwise.
double DenseSimplex::compute_free_direction() {
  const int count = static_cast<int>(free_slots_.size());
  const auto substitute_back = [&](int last) {
    for (int k = last; k > 0; --k)
      kernels::add_multiple(free_rates_.data(), factor_row(k), -free_rates_[k], padded(k));
  };
  free_rates_.assign(padded(count), 0);
  for (int k = 0; k < count; ++k) {
    const double descent =
        -tableau_.reduced_costs[free_slots_[k]] - kernels::dot(factor_row(k), free_rates_.data(), padded(k));
    free_rates_[k] = descent;
    if (pivots_[k] > 0 || std::abs(descent) <= kDualTolerance) continue;
    free_rates_.assign(padded(count), 0);
    free_rates_[k] = descent > 0 ? 1 : -1;
    substitute_back(k);
    return kInfinity;
  }
  for (int k = 0; k < count; ++k)
    free_rates_[k] = pivots_[k] > 0 ? free_rates_[k] / (pivots_[k] * cost_scale_) : 0;
  substitute_back(count - 1);
  double largest = 0;
  for (const double rate : free_rates_) largest = std::max(largest, std::abs(rate));
  if (largest == 0) return 0;
  for (double& rate : free_rates_) rate /= largest;
  return largest;
}

// Returns false if nothing ends the step.
bool DenseSimplex::take_free_step(double longest_step) {
  const int count = static_cast<int>(free_slots_.size());
  int stopped = -1;
  for (int k = 0; k < count; ++k) {
    if (std::abs(free_rates_[k]) <= kSmallestPivot) continue;
    const Variable& variable = in_slot(free_slots_[k]);
    const double step =
        ((free_rates_[k] > 0 ? variable.upper : variable.lower) - variable.value) / free_rates_[k];
    if (step < longest_step) {
      longest_step = step;
      stopped = k;
    }
  }
  basic_rates_.assign(tableau_.rows(), 0);
  for (int row = 0; row < tableau_.rows(); ++row) {
    for (int k = 0; k < count; ++k) basic_rates_[row] += tableau_.row(row)[free_slots_[k]] * free_rates_[k];
  }
  const Blocker blocker = find_blocker(longest_step);
  if (blocker.step == kInfinity) return false;

  for (int row = 0; row < tableau_.rows(); ++row) in_row(row).value += blocker.step * basic_rates_[row];
  for (int k = 0; k < count; ++k) {
    Variable& variable = in_slot(free_slots_[k]);
    variable.value =
        std::clamp(variable.value + blocker.step * free_rates_[k], variable.lower, variable.upper);
    if (k == stopped && blocker.row < 0)
      variable.value = free_rates_[k] > 0 ? variable.upper : variable.lower;
  }
  if (blocker.row >= 0) {
    const double* entries = tableau_.row(blocker.row);
    const auto by_size = [&](int a, int b) { return std::abs(entries[a]) < std::abs(entries[b]); };
    const int slot = *std::max_element(free_slots_.begin(), free_slots_.end(), by_size);
    in_row(blocker.row).value = blocker.bound;
    tableau_.pivot(blocker.row, slot);
    factored_ = 0;
  }
  return true;
}

}  // namespace stackel
