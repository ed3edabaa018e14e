#include "lower_level/convex/convex_follower.h"

#include <cmath>
#include <set>

#include "single_level/milp/convex_costs.h"

namespace stackel {
namespace {

// The greatest value of `sign` times a row over the node's box.
double greatest(const SparseRows& rows, int row, double sign, const NodeSolver& node) {
  double sum = 0;
  for (size_t k = 0; k < rows.columns(row).size(); ++k) {
    const double value = sign * rows.values(row)[k];
    sum += value * (value > 0 ? node.upper(rows.columns(row)[k]) : node.lower(rows.columns(row)[k]));
  }
  return sum;
}

}  // namespace

ConvexFollower::ConvexFollower(const Milp& milp, const KktFollower& follower, Budget& budget)
    : follower_(follower), own_column_(milp.column_count(), -1), own_row_(milp.rows.size(), -1) {
  for (const int variable : follower.variables) {
    own_column_[variable] = primal_.add_column(milp.lower[variable], milp.upper[variable], 0);
  }
  for (Lp* lp : {&primal_, &multipliers_}) lp->set_budget(budget);
  read_constraints(milp);
  read_stationarity(milp, budget);
  for (const SparseRows* rows : {&leader_in_rows_, &leader_in_costs_}) {
    for (int row = 0; row < rows->size(); ++row) {
      linking_.insert(linking_.end(), rows->columns(row).begin(), rows->columns(row).end());
    }
  }
  std::sort(linking_.begin(), linking_.end());
  linking_.erase(std::unique(linking_.begin(), linking_.end()), linking_.end());
}

void ConvexFollower::read_constraints(const Milp& milp) {
  for (const KktCondition& condition : follower_.conditions) {
    if (condition.row < 0 || own_row_[condition.row] >= 0) continue;
    Cut own;
    Cut leaders;
    for (size_t k = 0; k < milp.rows.columns(condition.row).size(); ++k) {
      const int column = milp.rows.columns(condition.row)[k];
      if (column != condition.column)
        (own_column_[column] >= 0 ? own : leaders).add(column, milp.rows.values(condition.row)[k]);
    }
    const double shift = milp.rows.lower[condition.row];
    const bool equality = condition.column < 0;
    leader_in_rows_.add(leaders.columns, leaders.values,
                        shift + (equality ? 0 : milp.lower[condition.column]),
                        shift + (equality ? 0 : milp.upper[condition.column]));
    own_in_rows_.add(own.columns, own.values, 0, 0);
    for (int& column : own.columns) column = own_column_[column];
    own_row_[condition.row] = primal_.add_row(own.columns, own.values, 0, 0);
  }
}

void ConvexFollower::read_stationarity(const Milp& milp, Budget& budget) {
  std::vector<int> multiplier_column(milp.column_count(), -1);
  for (const KktCondition& condition : follower_.conditions) {
    multiplier_column[condition.multiplier] = multipliers_.add_column(0, 0, 0);
  }
  std::vector<QuadraticCost> quadratic;
  for (int index = 0; index < static_cast<int>(follower_.stationarity.size()); ++index) {
    const int row = follower_.stationarity[index];
    Cut own;
    Cut leaders;
    Cut multipliers;
    for (size_t k = 0; k < milp.rows.columns(row).size(); ++k) {
      const int column = milp.rows.columns(row)[k];
      const double value = milp.rows.values(row)[k];
      if (multiplier_column[column] >= 0) {
        multipliers.add(multiplier_column[column], value);
      } else {
        (own_column_[column] >= 0 ? own : leaders).add(column, value);
      }
      if (own_column_[column] >= index) {
        quadratic.push_back({index, own_column_[column], own_column_[column] == index ? value / 2 : value});
      }
    }
    hessian_.add(own.columns, own.values, 0, 0);
    leader_in_costs_.add(leaders.columns, leaders.values, -milp.rows.lower[row], -milp.rows.lower[row]);
    multipliers_.add_row(multipliers.columns, multipliers.values, 0, 0);
  }
  primal_.set_quadratic(quadratic);
  double largest = 0;
  for (const QuadraticCost& term : quadratic) largest = std::max(largest, term.value);
  std::vector<char> is_curved(follower_.variables.size(), 0);
  for (QuadraticCost& term : quadratic) {
    if (term.first != term.second) continue;
    term.value -= 1e-4 * std::max(largest, 1.0);
    is_curved[term.first] = 1;
  }
  has_unique_reply_ = std::count(is_curved.begin(), is_curved.end(), 0) == 0 && is_convex(quadratic, budget);
  if (has_unique_reply_) primal_.set_engine(LpEngine::pivoting);
}

void ConvexFollower::read_reply(std::span<double> point) const {
  for (size_t k = 0; k < follower_.variables.size(); ++k) point[follower_.variables[k]] = primal_.primal()[k];
}

LpStatus ConvexFollower::reply(std::span<const double> point) {
  for (int row = 0; row < leader_in_rows_.size(); ++row) {
    const double leaders = leader_in_rows_.activity(row, point);
    primal_.set_row_bounds(row, leader_in_rows_.lower[row] - leaders, leader_in_rows_.upper[row] - leaders);
  }
  for (int k = 0; k < leader_in_costs_.size(); ++k) {
    primal_.set_cost(k, leader_in_costs_.lower[k] + leader_in_costs_.activity(k, point));
  }
  const LpStatus status = primal_.solve();
  const bool proved =
      primal_.objective() - primal_.safe_bound() <= 1e-6 * (1 + std::abs(primal_.objective()));
  return status == LpStatus::optimal && !proved ? LpStatus::failed : status;
}

ConvexFollower::Activity ConvexFollower::activity(const KktCondition& condition) const {
  double multiplier = 0;
  double slack = 0;
  double size = 1;
  if (condition.row < 0) {
    multiplier = primal_.reduced_costs()[own_column_[condition.column]];
    slack = primal_.primal()[own_column_[condition.column]] - condition.side;
    size += std::abs(condition.side);
  } else {
    const SparseRows& rows = primal_.data().rows;
    const int row = own_row_[condition.row];
    const double side = condition.sign > 0 ? rows.lower[row] : rows.upper[row];
    multiplier = primal_.row_duals()[row];
    slack = rows.activity(row, primal_.primal()) - side;
    size += std::abs(side);
  }
  const bool is_slack = condition.sign * slack > 1e-6 * size;
  const bool is_binding = condition.sign * multiplier > 1e-6;
  if (is_slack == is_binding) return Activity::undecided;
  return is_slack ? Activity::slack : Activity::binding;
}

void ConvexFollower::choose_multipliers(const NodeSolver& node, std::span<double> point) {
  const std::vector<KktCondition>& conditions = follower_.conditions;
  for (int k = 0; k < static_cast<int>(conditions.size()); ++k) {
    const KktCondition& condition = conditions[k];
    const bool is_free = condition.column < 0;
    multipliers_.set_column_bounds(k, is_free ? -kInfinity : 0,
                                   !is_free && node.upper(condition.multiplier) == 0 ? 0 : kInfinity);
    multipliers_.set_cost(k, is_free ? 0 : std::abs(point[condition.column] - condition.side));
  }
  for (int k = 0; k < hessian_.size(); ++k) {
    const double slope =
        leader_in_costs_.lower[k] + leader_in_costs_.activity(k, point) + hessian_.activity(k, point);
    multipliers_.set_row_bounds(k, -slope, -slope);
  }
  if (multipliers_.solve() != LpStatus::optimal) return;
  for (size_t k = 0; k < conditions.size(); ++k) point[conditions[k].multiplier] = multipliers_.primal()[k];
}

// The greatest value of sign * a . y in the node, given that the condition binds.
double ConvexFollower::worst_side(const NodeSolver& node, const KktCondition& condition) const {
  if (condition.row < 0) return condition.sign * condition.side;
  const int row = own_row_[condition.row];
  const double side = condition.sign > 0 ? leader_in_rows_.lower[row] : leader_in_rows_.upper[row];
  const double worst = condition.sign * side + greatest(leader_in_rows_, row, -condition.sign, node);
  if (condition.column >= 0) return std::min(worst, greatest(own_in_rows_, row, condition.sign, node));
  // A free multiplier's product is bounded only if the other factor is fixed.
  return worst == side - greatest(leader_in_rows_, row, 1, node) ? worst : kInfinity;
}

// At a KKT point, y'Gy + (d + Hx) . y equals the sum of multiplier * sign * a . y.
std::optional<Cut> ConvexFollower::duality_cut(const NodeSolver& node, std::span<const double> point) const {
  std::vector<double> row(point.size(), 0);
  double side = 0;
  for (const KktCondition& condition : follower_.conditions) {
    if (condition.column >= 0 && node.upper(condition.multiplier) == 0) continue;
    row[condition.multiplier] = -worst_side(node, condition);
  }
  for (int k = 0; k < hessian_.size(); ++k) {
    const int y = follower_.variables[k];
    const double curved = hessian_.activity(k, point);
    row[y] += leader_in_costs_.lower[k] + 2 * curved;
    side += curved * point[y];
    // McCormick: (y - y0)(h - h0) >= 0 at a corner (y0, h0) of the box, where h is the row of Hx.
    const double least = -greatest(leader_in_costs_, k, -1, node);
    const double most = greatest(leader_in_costs_, k, 1, node);
    const double h = leader_in_costs_.activity(k, point);
    const bool low = !((node.upper(y) - point[y]) * (most - h) < (point[y] - node.lower(y)) * (h - least));
    row[y] += low ? least : most;
    if (least == most) continue;
    const double corner = low ? node.lower(y) : node.upper(y);
    side += corner * (low ? least : most);
    for (size_t l = 0; l < leader_in_costs_.columns(k).size(); ++l) {
      row[leader_in_costs_.columns(k)[l]] += corner * leader_in_costs_.values(k)[l];
    }
  }
  Cut cut;
  double activity = 0;
  double magnitude = std::abs(side);
  for (int j = 0; j < static_cast<int>(row.size()); ++j) {
    if (!(std::abs(row[j]) < 1e9)) return std::nullopt;
    if (row[j] != 0) cut.add(j, row[j]);
    activity += row[j] * point[j];
    magnitude += std::abs(row[j] * point[j]);
  }
  if (!(activity - side > 1e-4 * magnitude)) return std::nullopt;
  cut.upper = side + 1e-9 * (1 + magnitude);
  return cut;
}

std::vector<int> linking_columns(const std::deque<ConvexFollower>& followers) {
  std::set<int> columns;
  for (const ConvexFollower& follower : followers)
    columns.insert(follower.linking().begin(), follower.linking().end());
  return {columns.begin(), columns.end()};
}

bool few_choices(const Milp& milp, std::span<const int> linking) {
  double bits = 0;
  for (const int j : linking) {
    if (milp.lower[j] < milp.upper[j])
      bits += milp.integer[j] ? std::log2(1 + milp.upper[j] - milp.lower[j]) : kInfinity;
  }
  return bits <= std::min(20.0, 0.5 * static_cast<double>(milp.pairs.size()));
}

}  // namespace stackel
