#include "lower_level/linear/linear_follower.h"

#include <cmath>
#include <numeric>

namespace stackel {
namespace {

constexpr size_t kCacheBytes = size_t{96} << 20;
constexpr size_t kStarts = 64;

double dot(std::span<const double> costs, std::span<const double> point) {
  return std::inner_product(costs.begin(), costs.end(), point.begin(), 0.0);
}

// How far below the true optimum a reply's value may lie. Its continuous columns meet the rows only to the
// last digits, and a bound on the objective that ignored this would exclude every exact reply.
double error_of_value(const Milp& columns, std::span<const double> point, double value) {
  Rounding rounding;
  double continuous = 0;
  for (int k = 0; k < columns.column_count(); ++k) {
    rounding.add_term(columns.cost[k], point[k]);
    if (!columns.integer[k]) continuous += std::abs(columns.cost[k]) * (1 + std::abs(point[k]));
  }
  return rounding.allowance(kSearchRounding) +
         std::min(kExactTolerance * continuous, 1e-9 * (1 + std::abs(value)));
}

// What a certified bound may lose to rounding. Large costs leave so much of a gap at an optimum of zero. The
// leader's bound needs only that replies are feasible, and its point is verified.
double error_of_bound(const Milp& columns) {
  double costs = 0;
  double farthest = 1;
  for (int k = 0; k < columns.column_count(); ++k) {
    const double reach = std::max(-columns.lower[k], columns.upper[k]);
    costs += std::abs(columns.cost[k]);
    if (std::isfinite(reach)) farthest = std::max(farthest, reach);
  }
  return kExactTolerance * costs * farthest;
}

double grid_ceiling(double value, double grid) {
  return grid * std::ceil((value - 1e-9 - 1e-13 * std::abs(value)) / grid);
}

double escape_below(double needed, double grid) {
  return grid > 0 ? grid_ceiling(needed, grid) - grid : needed;
}

}  // namespace

bool are_whole(std::span<const int> columns, std::span<const double> point) {
  return std::all_of(columns.begin(), columns.end(),
                     [&](int j) { return std::abs(point[j] - std::rint(point[j])) <= 1e-9; });
}

std::string key_of(std::span<const int> columns, std::span<const double> point) {
  std::string key;
  key.reserve(columns.size());
  for (const int column : columns) {
    const double value = std::rint(point[column]);
    const bool small = std::abs(value) < 127;
    key.push_back(static_cast<char>(small ? static_cast<int>(value) : 127));
    if (!small) key.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  return key;
}

LinearFollower::LinearFollower(const Milp& relaxation, FollowerShape shape) : shape_(std::move(shape)) {
  Milp problem;
  std::vector<int> own_column(relaxation.column_count(), -1);
  for (size_t k = 0; k < shape_.columns.size(); ++k) {
    const int j = shape_.columns[k];
    own_column[j] = problem.add_column(relaxation.lower[j], relaxation.upper[j], shape_.costs[k],
                                       relaxation.integer[j] != 0);
  }
  columns_ = problem;
  for (const int row : shape_.rows) add_row(relaxation, row, own_column, problem);
  std::sort(linking_.begin(), linking_.end());
  linking_.erase(std::unique(linking_.begin(), linking_.end()), linking_.end());
  problem.exact.assign(problem.rows.size(), 1);
  solver_ = std::make_unique<Tree>(std::move(problem), TreeSettings{.reliability = 1, .diving = false});
}

void LinearFollower::add_row(const Milp& relaxation, int row, const std::vector<int>& own_column,
                             Milp& problem) {
  const auto columns = relaxation.rows.columns(row);
  for (const double sign : {1.0, -1.0}) {
    const double bound = sign * (sign > 0 ? relaxation.rows.lower[row] : relaxation.rows.upper[row]);
    if (bound == -kInfinity) continue;
    Cut whole;
    Cut leader;
    Cut own;
    double fixed = 0;
    Rounding constants;
    constants.add_term(bound);
    bool all_integer = true;
    for (size_t k = 0; k < columns.size(); ++k) {
      const int j = columns[k];
      const double value = sign * relaxation.rows.values(row)[k];
      if (own_column[j] < 0 && relaxation.lower[j] == relaxation.upper[j]) {
        fixed += value * relaxation.lower[j];
        constants.add_term(value, relaxation.lower[j]);
        continue;
      }
      whole.add(j, value);
      own_column[j] >= 0 ? own.add(own_column[j], value) : leader.add(j, value);
      all_integer = all_integer && relaxation.integer[j];
    }
    if (own.columns.empty()) return;  // It restricts only the leader, and the relaxation sees to that.
    whole_.add(whole.columns, whole.values, bound - fixed, kInfinity);
    leader_.add(leader.columns, leader.values, bound - fixed, kInfinity);
    own_.add(own.columns, own.values, bound - fixed, kInfinity);
    linking_.insert(linking_.end(), leader.columns.begin(), leader.columns.end());
    const bool second_side = sign < 0 && relaxation.rows.lower[row] > -kInfinity;
    for (double& value : own.values) value *= sign;
    const bool is_bound =
        own.columns.size() == 1 && std::abs(own.values[0]) == 1 && problem.integer[own.columns[0]];
    if (!second_side && !is_bound) problem.rows.add(own.columns, own.values, -kInfinity, kInfinity);
    sides_.push_back({is_bound ? -1 : problem.rows.size() - 1, sign, common_divisor(leader.values),
                      all_integer ? common_divisor(whole.values) : 0, !all_integer, constants});
  }
}

double LinearFollower::whole_escape(int side, double needed) const {
  return escape_below(needed, sides_[side].whole_grid);
}

double LinearFollower::value_at(std::span<const double> point) const {
  double value = 0;
  for (size_t k = 0; k < shape_.columns.size(); ++k) value += shape_.costs[k] * point[shape_.columns[k]];
  return value;
}

std::shared_ptr<const Reply> LinearFollower::best_reply(std::span<const double> point, Budget& budget) {
  std::string key = key_of(linking_, point);
  if (const auto found = cache_.find(key); found != cache_.end()) return found->second;
  auto reply = solve_at(point, budget);
  const double entry_bytes = 200 + key.size() + sizeof(double) * (shape_.columns.size() + sides_.size());
  if (budget.is_due(Late::emptying_caches, cache_.size(), kCacheBytes / entry_bytes)) cache_.clear();
  cache_.emplace(std::move(key), reply);
  return reply;
}

// What taking the leader's part from the bound may lose, if that is more than the solver tolerates anyway.
double LinearFollower::rounding_of_side(int side, std::span<const double> point) const {
  Rounding rounding = sides_[side].constants;
  for (size_t k = 0; k < leader_.columns(side).size(); ++k)
    rounding.add_term(leader_.values(side)[k], point[leader_.columns(side)[k]]);
  return rounding.room();
}

// The solver sees only what is left of each bound, so the sides are widened by their rounding. Continuous
// variables would use that room, and are solved for again without it where they can do without.
std::shared_ptr<const Reply> LinearFollower::solve_at(std::span<const double> point, Budget& budget) {
  const Query query{.abs_gap = 1e-10, .rel_gap = 1e-14};
  bool may_lean = false;
  leader_values_.resize(sides_.size());
  for (int side = 0; side < side_count(); ++side) {
    const double room = rounding_of_side(side, point);
    leader_values_[side] = leader_.activity(side, point) + room;
    may_lean = may_lean || (room > 0 && sides_[side].has_continuous);
  }
  auto reply = search(leader_values_, shape_.costs, query, budget);
  if (!may_lean || reply->status != Status::optimal) return reply;
  for (int side = 0; side < side_count(); ++side) {
    if (sides_[side].has_continuous) leader_values_[side] = leader_.activity(side, point);
  }
  set_sides(leader_values_);
  for (int k = 0; k < columns_.column_count(); ++k) {
    if (columns_.integer[k]) solver_->set_column_bounds(k, reply->point[k], reply->point[k]);
  }
  auto exact = solve(shape_.costs, nullptr, query, budget);
  return exact->status == Status::optimal ? exact : reply;
}

void LinearFollower::set_sides(std::span<const double> leader_values) {
  const Milp& own = solver_->milp();
  for (int k = 0; k < own.column_count(); ++k)
    solver_->set_column_bounds(k, columns_.lower[k], columns_.upper[k]);
  for (int side = 0; side < side_count(); ++side) {
    const double needed = own_.lower[side] - leader_values[side];
    if (const int row = sides_[side].row; row >= 0) {
      const bool is_lower = sides_[side].sign > 0;
      solver_->set_row_bounds(row, is_lower ? needed : own.rows.lower[row],
                              is_lower ? own.rows.upper[row] : -needed);
      continue;
    }
    const int k = own_.columns(side)[0];
    const double bound = grid_ceiling(needed, 1);
    const bool is_lower = own_.values(side)[0] > 0;
    solver_->set_column_bounds(k, is_lower ? std::max(own.lower[k], bound) : own.lower[k],
                               is_lower ? own.upper[k] : std::min(own.upper[k], -bound));
  }
}

std::shared_ptr<const Reply> LinearFollower::search(std::span<const double> leader_values,
                                                    std::span<const double> costs, const Query& query,
                                                    Budget& budget) {
  set_sides(leader_values);
  return solve(costs, best_start(leader_values, costs), query, budget);
}

std::shared_ptr<const Reply> LinearFollower::solve(std::span<const double> costs, const Start* start,
                                                   const Query& query, Budget& budget) {
  for (int k = 0; k < static_cast<int>(costs.size()); ++k) solver_->set_cost(k, costs[k]);
  ++budget.counts.subproblems;
  if (start != nullptr) solver_->start_from(start->reply->point);
  const Outcome& outcome = solver_->solve(query, budget);
  auto reply = std::make_shared<Reply>();
  reply->status = outcome.status;
  if (!outcome.has_point()) return reply;
  if (outcome.objective - outcome.bound <= error_of_bound(columns_) && !budget.exhausted())
    reply->status = Status::optimal;
  reply->point = outcome.point;
  reply->value = dot(shape_.costs, outcome.point);
  reply->rounding = error_of_value(columns_, outcome.point, reply->value);
  std::vector<double> activities(sides_.size());
  reply->escapes.resize(sides_.size());
  for (int side = 0; side < side_count(); ++side) {
    activities[side] = own_.activity(side, outcome.point);
    const double needed = own_.lower[side] - activities[side];
    reply->escapes[side] =
        leader_.columns(side).empty() ? -kInfinity : escape_below(needed, sides_[side].leader_grid);
  }
  if (start != nullptr && start->reply->point == reply->point) return reply;
  if (starts_.size() == kStarts) starts_.erase(starts_.begin());
  starts_.push_back({reply, std::move(activities)});
  return reply;
}

const LinearFollower::Start* LinearFollower::best_start(std::span<const double> leader_values,
                                                        std::span<const double> costs) {
  auto best = starts_.end();
  double least = kInfinity;
  for (auto start = starts_.begin(); start != starts_.end(); ++start) {
    int side = 0;
    while (side < side_count() && start->activities[side] >= own_.lower[side] - leader_values[side]) ++side;
    const double cost = side == side_count() ? dot(costs, start->reply->point) : kInfinity;
    if (cost < least) best = start;
    least = std::min(least, cost);
  }
  if (best == starts_.end()) return nullptr;
  std::rotate(best, best + 1, starts_.end());
  return &starts_.back();
}

void LinearFollower::fix_dominated(Milp& relaxation) const {
  std::vector<char> resisted(shape_.columns.size(), 0);
  for (int side = 0; side < side_count(); ++side) {
    for (size_t k = 0; k < own_.columns(side).size(); ++k) {
      const int column = own_.columns(side)[k];
      if ((own_.values(side)[k] > 0) == (shape_.costs[column] > 0)) resisted[column] = 1;
    }
  }
  for (size_t k = 0; k < shape_.columns.size(); ++k) {
    const int j = shape_.columns[k];
    double best = shape_.costs[k] > 0 ? relaxation.lower[j] : relaxation.upper[j];
    if (relaxation.integer[j]) best = shape_.costs[k] > 0 ? std::ceil(best - 1e-9) : std::floor(best + 1e-9);
    if (resisted[k] || shape_.costs[k] == 0 || std::isinf(best)) continue;
    relaxation.lower[j] = std::max(relaxation.lower[j], best);
    relaxation.upper[j] = std::min(relaxation.upper[j], best);
  }
}

}  // namespace stackel
