// The primal simplex method with Devex pricing and Harris's ratio test.

#include <algorithm>
#include <cmath>

#include "subsolvers/simplex/dense_simplex.h"

namespace stackel {

LpStatus DenseSimplex::run_primal() {
  weights_.assign(tableau_.stride, 1);
  int stalled = 0;
  while (true) {
    const int slot = choose_improving_slot(stalled > kStallLength);
    if (slot < 0) return LpStatus::optimal;
    if (!spend_pivot()) return LpStatus::failed;

    Variable& entering = in_slot(slot);
    const double direction = tableau_.reduced_costs[slot] < 0 ? 1 : -1;
    const double own_bound = direction > 0 ? entering.upper : entering.lower;
    basic_rates_.resize(tableau_.rows());
    for (int row = 0; row < tableau_.rows(); ++row) basic_rates_[row] = direction * tableau_.row(row)[slot];
    const Blocker blocker = find_blocker(std::abs(own_bound - entering.value));
    if (blocker.step == kInfinity) {
      if (std::abs(tableau_.reduced_costs[slot]) < 1e-9) {  // Too faint to tell from a level ray.
        tableau_.reduced_costs[slot] = 0;
        continue;
      }
      free_slots_.assign(1, slot);
      free_rates_.assign(1, direction);
      return LpStatus::unbounded;
    }
    stalled = blocker.step < 1e-11 ? stalled + 1 : 0;
    if (blocker.row < 0) {
      tableau_.move(slot, own_bound);
      continue;
    }
    update_reference_weights(blocker.row, slot);
    tableau_.pivot(blocker.row, slot, direction * blocker.step);
    in_slot(slot).value = blocker.bound;
  }
}

// A random choice breaks cycles at a degenerate vertex.
int DenseSimplex::choose_improving_slot(bool stalled) {
  int best = -1;
  double best_score = -1;
  for (int slot = 0; slot < tableau_.slots; ++slot) {
    const double cost = tableau_.reduced_costs[slot];
    if (!(std::abs(cost) > 2 * kDualTolerance)) continue;
    if (cost < 0 ? !in_slot(slot).can_rise() : !in_slot(slot).can_fall()) continue;
    double score = cost * cost / weights_[slot];
    if (stalled) score = std::sqrt(std::sqrt(score)) * random_fraction();
    if (score > best_score) {
      best_score = score;
      best = slot;
    }
  }
  return best;
}

void DenseSimplex::update_reference_weights(int row, int slot) {
  const double* entries = tableau_.row(row);
  const double weight = std::min(weights_[slot] / (entries[slot] * entries[slot]), 1e8);
  for (int k = 0; k < tableau_.slots; ++k)
    weights_[k] = std::max(weights_[k], entries[k] * entries[k] * weight);
  weights_[slot] = std::max(weight, 1.0);
}

// How far the move in `basic_rates_` can go. Of the rows that block within their tolerances, the one with
// the largest rate is taken.
DenseSimplex::Blocker DenseSimplex::find_blocker(double longest_step) {
  double reach = longest_step;
  for (int row = 0; row < tableau_.rows(); ++row) {
    const double rate = basic_rates_[row];
    if (std::abs(rate) <= 10 * kSmallestPivot) continue;
    const Variable& variable = in_row(row);
    const double room = rate > 0 ? variable.upper - variable.value : variable.value - variable.lower;
    const double allowed = std::max(room + 0.5 * variable.tolerance, 0.01 * variable.tolerance);
    if (allowed < reach * std::abs(rate)) reach = allowed / std::abs(rate);
  }
  Blocker best{-1, longest_step, 0};
  if (reach == longest_step) return best;
  double largest = 10 * kSmallestPivot;
  for (int row = 0; row < tableau_.rows(); ++row) {
    const double rate = basic_rates_[row];
    if (std::abs(rate) <= largest) continue;
    const Variable& variable = in_row(row);
    const double bound = rate > 0 ? variable.upper : variable.lower;
    const double step = (bound - variable.value) / rate;
    if (step > reach) continue;
    largest = std::abs(rate);
    best = {row, std::max(step, 0.0), bound};
  }
  return best;
}

}  // namespace stackel
