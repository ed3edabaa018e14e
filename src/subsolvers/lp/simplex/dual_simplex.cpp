// The dual simplex method with exact steepest-edge pricing and a bound-flipping ratio test.

#include <algorithm>
#include <cmath>

#include "subsolvers/lp/simplex/dense_simplex.h"

namespace stackel {

LpStatus DenseSimplex::run_dual(double scaled_cutoff) {
  violations_.resize(tableau_.rows());
  lengths_.assign(tableau_.rows(), 0);
  for (int row = 0; row < tableau_.rows(); ++row) note_violation(row);
  weights_.assign(tableau_.stride, 0);
  rising_.resize(tableau_.slots);
  falling_.resize(tableau_.slots);
  candidates_.resize(std::max<size_t>(candidates_.size(), tableau_.slots + 1));
  for (int slot = 0; slot < tableau_.slots; ++slot) note_freedom(slot);
  double objective = scaled_cutoff < kInfinity ? scaled_objective() : 0;
  int stalled = 0;
  while (true) {
    const int row = choose_leaving_row();
    if (row < 0) return LpStatus::optimal;
    if (objective > scaled_cutoff && !costs_shifted_) {
      objective = scaled_objective();
      if (objective > scaled_cutoff) return LpStatus::cut_off;
    }
    if (!spend_pivot()) return LpStatus::failed;

    Variable& leaving = in_row(row);
    const double direction = leaving.value < leaving.lower ? 1 : -1;
    const double bound = direction > 0 ? leaving.lower : leaving.upper;
    const int slot =
        choose_entering_slot(row, direction, std::abs(bound - leaving.value) - leaving.tolerance);
    if (slot < 0) {
      infeasible_row_ = row;
      return LpStatus::infeasible;
    }
    for (const int flip : flips_) {
      const bool rises = direction * tableau_.row(row)[flip] > 0;
      const double value = rises ? in_slot(flip).upper : in_slot(flip).lower;
      objective += tableau_.reduced_costs[flip] * (value - in_slot(flip).value);
      tableau_.move(flip, value);
      note_freedom(flip);
    }
    double& cost = tableau_.reduced_costs[slot];
    const double entry = tableau_.row(row)[slot];
    if (cost * entry * direction < 0) cost = 0;  // Within the tolerance, and a small pivot would magnify it.
    stalled = std::abs(cost) <= kDualTolerance ? stalled + 1 : 0;
    const double step = (bound - leaving.value) / entry;
    objective += cost * step;
    tableau_.pivot(row, slot, step);
    leaving.value = bound;
    note_freedom(slot);
    for (const int changed : tableau_.changed_rows()) {
      lengths_[changed] = 0;
      if (flips_.empty()) note_violation(changed);
    }
    for (int other = 0; !flips_.empty() && other < tableau_.rows(); ++other) note_violation(other);
    if (stalled > kStallLength) {
      perturb_costs();
      stalled = 0;
    }
  }
}

inline void DenseSimplex::note_violation(int row) {
  const Variable& variable = in_row(row);
  const double violation = std::max(variable.lower - variable.value, variable.value - variable.upper);
  violations_[row] = violation > variable.tolerance ? violation * violation : 0;
}

inline void DenseSimplex::note_freedom(int slot) {
  const Variable& variable = in_slot(slot);
  weights_[slot] = static_cast<int>(variable.lower < variable.upper);
  rising_[slot] = weights_[slot] * static_cast<int>(variable.can_rise());
  falling_[slot] = -weights_[slot] * static_cast<int>(variable.can_fall());
}

int DenseSimplex::choose_leaving_row() {
  int best = -1;
  double best_score = 0;
  for (int row = 0, rows = tableau_.rows(); row < rows; ++row) {
    if (!(violations_[row] > best_score)) continue;
    if (lengths_[row] == 0)
      lengths_[row] = 1 + kernels::weighted_square(tableau_.row(row), weights_.data(), tableau_.stride);
    if (best >= 0 && !(violations_[row] > best_score * lengths_[row])) continue;
    best_score = violations_[row] / lengths_[row];
    best = row;
  }
  return best;
}

// Which entries qualify is hard to predict, so they are first listed without a branch.
void DenseSimplex::collect_breakpoints(int row, double direction, double smallest_pivot) {
  const double* entries = tableau_.row(row);
  int count = 0;
  for (int slot = 0, slots = tableau_.slots; slot < slots; ++slot) {
    const double entry = direction * entries[slot];
    candidates_[count] = slot;
    count += std::max(entry * rising_[slot], entry * falling_[slot]) > smallest_pivot ? 1 : 0;
  }
  breakpoints_.resize(count);
  for (int k = 0; k < count; ++k) {
    const int slot = candidates_[k];
    const double ratio = tableau_.reduced_costs[slot] / (direction * entries[slot]);
    breakpoints_[k] = {slot, std::max(ratio, 0.0), std::abs(entries[slot])};
  }
}

// Passes groups of nearly tied breakpoints (Harris) while flipping their variables leaves the row violated,
// then takes the largest pivot of the last group. Returns -1 if nothing can mend the row.
int DenseSimplex::choose_entering_slot(int row, double direction, double violation) {
  for (const double smallest_pivot : {kPivotTolerance, kSmallestPivot}) {
    collect_breakpoints(row, direction, smallest_pivot);
    flips_.clear();
    double remaining = violation;
    while (!breakpoints_.empty()) {
      double reach = kInfinity;
      for (const Breakpoint& point : breakpoints_)
        reach = std::min(reach, point.ratio + kDualTolerance / point.size);
      const size_t earlier_flips = flips_.size();
      Breakpoint best{-1, 0, 0};
      size_t kept = 0;
      for (const Breakpoint& point : breakpoints_) {
        if (point.ratio > reach) {
          breakpoints_[kept++] = point;
          continue;
        }
        const Variable& variable = in_slot(point.slot);
        const bool rises = direction * tableau_.row(row)[point.slot] > 0;
        remaining -= point.size * (rises ? variable.upper - variable.value : variable.value - variable.lower);
        flips_.push_back(point.slot);
        if (point.size > best.size) best = point;
      }
      breakpoints_.resize(kept);
      if (!(remaining > 0)) {
        flips_.resize(earlier_flips);
        return best.slot;
      }
    }
  }
  return -1;
}

void DenseSimplex::perturb_costs() {
  for (int slot = 0; slot < tableau_.slots; ++slot) {
    const Variable& variable = in_slot(slot);
    if (variable.can_rise() == variable.can_fall()) continue;
    tableau_.reduced_costs[slot] += (variable.can_rise() ? 1e-7 : -1e-7) * (1 + random_fraction());
  }
  costs_shifted_ = true;
}

}  // namespace stackel
