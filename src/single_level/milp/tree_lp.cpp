#include "single_level/milp/tree_lp.h"

#include <cmath>

namespace stackel {
namespace {

Lp loaded(const LpData& data) {
  Lp lp;
  lp.load(data);
  return lp;
}

double step_of_objective(const Milp& milp) {
  for (int j = 0; j < milp.column_count(); ++j) {
    if (milp.cost[j] != 0 && !milp.integer[j]) return 0;
  }
  return milp.quadratic.empty() ? common_divisor(milp.cost) : 0;
}

}  // namespace

TreeLp::TreeLp(Milp milp) : milp_(std::move(milp)), lp_(loaded(milp_)), cuts_(lp_) {}

void TreeLp::set_column_bounds(int column, double lower, double upper) {
  milp_.lower[column] = lower;
  milp_.upper[column] = upper;
}

void TreeLp::set_row_bounds(int row, double lower, double upper) {
  milp_.rows.lower[row] = lower;
  milp_.rows.upper[row] = upper;
  lp_.set_row_bounds(row, lower, upper);
}

void TreeLp::set_cost(int column, double cost) {
  if (milp_.cost[column] == cost) return;
  milp_.cost[column] = cost;
  lp_.set_cost(column, cost);
  objective_step_ = -1;
}

double TreeLp::objective_step() {
  if (objective_step_ < 0) objective_step_ = step_of_objective(milp_);
  return objective_step_;
}

void TreeLp::start(Budget& budget) {
  lp_.set_budget(budget);
  cuts_.start(budget);
}

void TreeLp::copy(const TreeLp& other) {
  lp_.load(other.lp_);
  cuts_.copy(other.cuts_);
}

LpStatus TreeLp::solve(const NodeDomain& domain, double cutoff) {
  const LpData& data = lp_.data();
  for (int j = 0; j < milp_.column_count(); ++j) {
    if (data.lower[j] == domain[j].lower && data.upper[j] == domain[j].upper) continue;
    lp_.set_column_bounds(j, domain[j].lower, domain[j].upper);
  }
  return lp_.solve(cutoff - milp_.constant + 4 * kEpsilon * std::abs(milp_.constant));
}

}  // namespace stackel
