#include "subsolvers/lp/simplex/pivoting_qp.h"

#include <algorithm>
#include <cmath>

namespace stackel {
namespace {

constexpr double kSmallestPivot = 1e-9;
constexpr double kMultiplierTolerance = 1e-11;
constexpr int kPivotsPerConstraintBeforeAFreshStart = 40;

}  // namespace

// With y the columns and v the rows' multipliers, the rows of the conditions are Gy - A'v and Ay.
PivotingQp::PivotingQp(const LpData& data) : data_(data) {
  const int columns = data.column_count();
  const int count = columns + data.rows.size();
  std::vector<std::vector<int>> indices(columns);
  std::vector<std::vector<double>> values(columns);
  const auto add = [&](int row, int column, double value) {
    indices[row].push_back(column);
    values[row].push_back(value);
  };
  for (const QuadraticCost& term : data.quadratic) {
    add(term.first, term.second, term.value);
    add(term.second, term.first, term.value);
  }
  for (int i = 0; i < data.rows.size(); ++i) {
    for (size_t k = 0; k < data.rows.columns(i).size(); ++k)
      add(data.rows.columns(i)[k], columns + i, -data.rows.values(i)[k]);
  }
  conditions_.lower.assign(count, -kInfinity);
  conditions_.upper.assign(count, kInfinity);
  conditions_.cost.assign(count, 0);
  for (int j = 0; j < columns; ++j) conditions_.rows.add(indices[j], values[j], -kInfinity, kInfinity);
  for (int i = 0; i < data.rows.size(); ++i)
    conditions_.rows.add(data.rows.columns(i), data.rows.values(i), -kInfinity, kInfinity);
  zero_.assign(count, 0);
}

LpStatus PivotingQp::solve() {
  const int count = conditions_.column_count();
  const bool is_worn = tableau_.pivots_since_rebuild > kPivotsPerConstraintBeforeAFreshStart * count;
  if ((sides_.empty() || is_worn || !take_changes()) && !(start_afresh() && take_changes()))
    return LpStatus::failed;
  pivots_left_ = 50 + 10 * count;
  unmet_ = -1;
  for (int k = 0; (k = most_wrongly_held()) >= 0;) {
    if (!release(k)) return LpStatus::failed;
  }
  for (int k = 0; (k = most_violated()) >= 0;) {
    if (const LpStatus status = enforce(k); status != LpStatus::optimal) return status;
  }
  return LpStatus::optimal;
}

bool PivotingQp::start_afresh() {
  sides_.clear();
  tableau_.load(conditions_);
  for (int j = 0; j < data_.column_count(); ++j) {
    if (!(tableau_.row(j)[j] > kSmallestPivot)) return false;
    tableau_.pivot(j, j);
  }
  sides_.assign(conditions_.column_count(), 0);
  return true;
}

// Returns false if a side that is held has gone.
bool PivotingQp::take_changes() {
  const int columns = data_.column_count();
  for (int k = 0; k < tableau_.slots; ++k) {
    Variable& own = tableau_.variables[activity(k)];
    Variable& dual = tableau_.variables[multiplier(k)];
    own.lower = own.scale * (k < columns ? data_.lower[k] : data_.rows.lower[k - columns]);
    own.upper = own.scale * (k < columns ? data_.upper[k] : data_.rows.upper[k - columns]);
    if (k < columns) zero_[k] = -data_.cost[k] * dual.scale;
    dual.value = zero_[k];
    if (sides_[k] == 0) continue;
    own.value = sides_[k] > 0 ? own.lower : own.upper;
    if (std::isinf(own.value)) return false;
  }
  tableau_.compute_basic_values();
  return true;
}

int PivotingQp::most_wrongly_held() const {
  int worst = -1;
  double least = -kMultiplierTolerance;
  for (int k = 0; k < tableau_.slots; ++k) {
    const Variable& own = tableau_.variables[activity(k)];
    const double push = sides_[k] * (tableau_.variables[multiplier(k)].value - zero_[k]);
    if (push < least && own.lower < own.upper) {
      least = push;
      worst = k;
    }
  }
  return worst;
}

int PivotingQp::most_violated() const {
  int worst = -1;
  double best_score = 0;
  for (int k = 0; k < tableau_.slots; ++k) {
    const Variable& own = tableau_.variables[activity(k)];
    const double violation = std::max(own.lower - own.value, own.value - own.upper);
    if (!(violation > 0.1 * own.tolerance) || sides_[k] != 0) continue;
    // What mending it would add to the objective.
    const Variable& dual = tableau_.variables[multiplier(k)];
    const double rate = std::max(tableau_.row(own.place)[~dual.place], kSmallestPivot);
    const double score = violation * violation / (rate * own.scale * dual.scale);
    if (score > best_score) {
      best_score = score;
      worst = k;
    }
  }
  return worst;
}

// Lets the activity move until the multiplier is zero.
bool PivotingQp::release(int k) {
  Variable& dual = tableau_.variables[multiplier(k)];
  const int slot = ~tableau_.variables[activity(k)].place;
  const double rate = tableau_.row(dual.place)[slot];
  if (!(rate > kSmallestPivot) || --pivots_left_ < 0) return false;
  tableau_.pivot(dual.place, slot, (zero_[k] - dual.value) / rate);
  dual.value = zero_[k];
  sides_[k] = 0;
  return true;
}

// Raises the multiplier until the constraint holds, and releases the others whose multipliers vanish on the
// way.
LpStatus PivotingQp::enforce(int k) {
  Variable& own = tableau_.variables[activity(k)];
  Variable& dual = tableau_.variables[multiplier(k)];
  const int side = own.value < own.lower ? 1 : -1;
  const double bound = side > 0 ? own.lower : own.upper;
  const int slot = ~dual.place;
  while (--pivots_left_ >= 0) {
    const double curvature = tableau_.row(own.place)[slot];
    double step = curvature > kSmallestPivot ? side * (bound - own.value) / curvature : kInfinity;
    int blocker = -1;
    for (int other = 0; other < tableau_.slots; ++other) {
      if (sides_[other] == 0) continue;
      const Variable& held = tableau_.variables[activity(other)];
      const Variable& push = tableau_.variables[multiplier(other)];
      const double fall = -side * sides_[other] * tableau_.row(push.place)[slot];
      const double room = std::max(sides_[other] * (push.value - zero_[other]), 0.0);
      if (fall <= kMultiplierTolerance || room >= step * fall || held.lower == held.upper) continue;
      step = room / fall;
      blocker = other;
    }
    if (step == kInfinity) {
      unmet_ = k;
      unmet_side_ = side;
      return LpStatus::infeasible;
    }
    if (blocker < 0) {
      tableau_.pivot(own.place, slot, side * step);
      own.value = bound;
      sides_[k] = side;
      return LpStatus::optimal;
    }
    tableau_.move(slot, dual.value + side * step);
    if (!release(blocker)) break;
  }
  return LpStatus::failed;
}

void PivotingQp::read_primal(std::vector<double>& point) const {
  point.resize(data_.column_count());
  for (int j = 0; j < data_.column_count(); ++j) {
    const Variable& own = tableau_.variables[j];
    point[j] = std::min(std::max(own.value, own.lower), own.upper) / own.scale;
  }
}

void PivotingQp::read_duals(std::vector<double>& duals) const {
  duals.resize(data_.rows.size());
  for (int i = 0; i < data_.rows.size(); ++i) {
    const int k = data_.column_count() + i;
    const Variable& dual = tableau_.variables[k];
    double value = dual.value;
    if (unmet_ >= 0) {
      const int slot = ~tableau_.variables[multiplier(unmet_)].place;
      value = unmet_side_ * (dual.is_basic() ? tableau_.row(dual.place)[slot] : k == unmet_ ? 1 : 0);
    }
    duals[i] = value / dual.scale;
  }
}

}  // namespace stackel
