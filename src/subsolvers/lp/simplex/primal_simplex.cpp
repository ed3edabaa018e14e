// The primal simplex method with Devex pricing and Harris's ratio test.

#include <algorithm>
#include <cmath>

#include "subsolvers/lp/simplex/dense_simplex.h"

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
  double best_score = 0;
  for (int slot = 0; slot < tableau_.slots; ++slot) {
    const double cost = tableau_.reduced_costs[slot];
    const Variable& variable = in_slot(slot);
    const double gain =
        std::max(-cost * static_cast<int>(variable.can_rise()), cost * static_cast<int>(variable.can_fall()));
    double score = gain * gain / weights_[slot];
    if (stalled) score = std::sqrt(std::sqrt(score)) * (1e-3 + random_fraction());
    if (score > best_score && gain > 2 * kDualTolerance) {
      best_score = score;
      best = slot;
    }
  }
  return best;
}

void DenseSimplex::update_reference_weights(int row, int slot) {
  const double* entries = tableau_.row(row);
  const double weight = std::min(weights_[slot] / (entries[slot] * entries[slot]), 1e8);
  kernels::raise_to_squares(weights_.data(), entries, weight, tableau_.stride);
  weights_[slot] = std::max(weight, 1.0);
}

// How far the move in `basic_rates_` can go. Of the rows that block within their tolerances, the one with
// the largest rate is taken. The rates' signs are hard to predict, so no branch depends on them.
DenseSimplex::Blocker DenseSimplex::find_blocker(double longest_step) {
  const int rows = tableau_.rows();
  candidates_.resize(std::max<size_t>(candidates_.size(), rows + 1));
  steps_.resize(rows);
  int count = 0;
  for (int row = 0; row < rows; ++row) {
    candidates_[count] = row;
    count += std::abs(basic_rates_[row]) > 10 * kSmallestPivot ? 1 : 0;
  }
  double reach = longest_step;
  for (int k = 0; k < count; ++k) {
    const Variable& variable = in_row(candidates_[k]);
    const double inverse = 1 / basic_rates_[candidates_[k]];
    const double step =
        std::max((variable.upper - variable.value) * inverse, (variable.lower - variable.value) * inverse);
    const double leeway = variable.tolerance * std::abs(inverse);
    reach = std::min(reach, std::max(step + 0.5 * leeway, 0.01 * leeway));
    steps_[k] = step;
  }
  Blocker best{-1, longest_step, 0};
  if (reach == longest_step) return best;
  double largest = 0;
  for (int k = 0; k < count; ++k) {
    const int row = candidates_[k];
    if (steps_[k] > reach || std::abs(basic_rates_[row]) <= largest) continue;
    largest = std::abs(basic_rates_[row]);
    const double bound = basic_rates_[row] > 0 ? in_row(row).upper : in_row(row).lower;
    best = {row, std::max((bound - in_row(row).value) / basic_rates_[row], 0.0), bound};
  }
  return best;
}

}  // namespace stackel
