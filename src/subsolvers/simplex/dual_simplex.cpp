// The dual simplex method with exact steepest-edge pricing and a bound-flipping ratio test.

#include <algorithm>
#include <cmath>

#include "subsolvers/simplex/dense_simplex.h"

namespace stackel {

LpStatus DenseSimplex::run_dual(double scaled_cutoff) {
  weights_.assign(tableau_.stride, 0);
  for (int slot = 0; slot < tableau_.slots; ++slot)
    weights_[slot] = in_slot(slot).lower < in_slot(slot).upper;
  int stalled = 0;
  while (true) {
    const int row = choose_leaving_row();
    if (row < 0) return LpStatus::optimal;
    if (scaled_cutoff < kInfinity && !costs_shifted_ && scaled_objective() > scaled_cutoff) {
      return LpStatus::cut_off;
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
      tableau_.move(flip, rises ? in_slot(flip).upper : in_slot(flip).lower);
    }
    double& cost = tableau_.reduced_costs[slot];
    const double entry = tableau_.row(row)[slot];
    if (cost * entry * direction < 0) cost = 0;  // Within the tolerance, and a small pivot would magnify it.
    stalled = std::abs(cost) <= kDualTolerance ? stalled + 1 : 0;
    tableau_.move(slot, in_slot(slot).value + (bound - leaving.value) / entry);
    leaving.value = bound;
    tableau_.pivot(row, slot);
    weights_[slot] = leaving.lower < leaving.upper;
    if (stalled > kStallLength) {
      perturb_costs();
      stalled = 0;
    }
  }
}

int DenseSimplex::choose_leaving_row() {
  int best = -1;
  double best_score = -1;
  for (int row = 0; row < tableau_.rows(); ++row) {
    const Variable& variable = in_row(row);
    const double violation = std::max(variable.lower - variable.value, variable.value - variable.upper);
    if (!(violation > variable.tolerance) || violation * violation <= best_score) continue;
    const double norm = 1 + kernels::weighted_square(tableau_.row(row), weights_.data(), tableau_.stride);
    const double score = violation * violation / norm;
    if (score > best_score) {
      best_score = score;
      best = row;
    }
  }
  return best;
}

void DenseSimplex::collect_breakpoints(int row, double direction, double smallest_pivot) {
  breakpoints_.clear();
  const double* entries = tableau_.row(row);
  for (int slot = 0; slot < tableau_.slots; ++slot) {
    const double size = std::abs(entries[slot]);
    if (size * weights_[slot] <= smallest_pivot) continue;
    const bool rises = direction * entries[slot] > 0;
    if (rises ? !in_slot(slot).can_rise() : !in_slot(slot).can_fall()) continue;
    const double cost = rises ? tableau_.reduced_costs[slot] : -tableau_.reduced_costs[slot];
    breakpoints_.push_back({slot, std::max(cost, 0.0) / size, size});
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
