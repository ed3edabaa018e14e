#include "methods/penalty/exact_points.h"

#include <cmath>

namespace stackel {
namespace {

constexpr int kNodesForAnExactPoint = 30;
constexpr std::int64_t kNoNodeLimit = std::numeric_limits<std::int64_t>::max();

}  // namespace

ExactPoints::ExactPoints(const KktSystem& system, const Milp& milp, const Query& query, Budget& budget)
    : milp_(milp), query_(query), budget_(budget), tree_(milp) {
  for (const KktFollower& follower : system.followers) followers_.emplace_back(milp, follower, budget);
  few_linking_ = linking_columns(followers_);
  if (!few_choices(milp, few_linking_)) few_linking_.clear();
}

double ExactPoints::work() const {
  double sum = tree_.total_work();
  for (const ConvexFollower& follower : followers_) sum += follower.work();
  return sum;
}

void ExactPoints::adopt(const Outcome& other) {
  if (!found_unbounded() && (other.status == Status::unbounded || other.objective < best_.objective))
    best_ = other;
}

void ExactPoints::restrict(int column, double lower, double upper) {
  tree_.set_column_bounds(column, std::max(lower, tree_.milp().lower[column]),
                          std::min(upper, tree_.milp().upper[column]));
}

void ExactPoints::impose(std::span<const Drive> drives) {
  for (int j = 0; j < milp_.column_count(); ++j) tree_.set_column_bounds(j, milp_.lower[j], milp_.upper[j]);
  for (const Drive& drive : drives) restrict(drive.column, drive.lower, drive.upper);
}

const Outcome& ExactPoints::search(std::int64_t node_limit) {
  const Query query{.abs_gap = query_.abs_gap / 4,
                    .rel_gap = query_.rel_gap / 4,
                    .feas_tol = query_.feas_tol,
                    .cutoff = best_.objective,
                    .node_limit = node_limit};
  ++budget_.counts.subproblems;
  const Outcome& solved = tree_.solve(query, budget_);
  if (solved.status == Status::unbounded) best_ = solved;
  if (solved.has_point() && !found_unbounded()) {
    best_.point = solved.point;
    best_.objective = solved.objective;
  }
  return solved;
}

double ExactPoints::solve(std::span<const Drive> drives) {
  impose(drives);
  return search(kNoNodeLimit).bound;
}

double ExactPoints::solve_choice(std::span<const Drive> drives, std::span<const double> point) {
  impose(drives);
  for (ConvexFollower& follower : followers_) {
    const LpStatus status = follower.reply(point);
    if (status == LpStatus::infeasible) return kInfinity;
    if (status == LpStatus::optimal)
      follower.decide_pairs([&](int column, double value) { restrict(column, value, value); });
  }
  return search(kNoNodeLimit).bound;
}

bool ExactPoints::ask_followers(std::span<const double> point) {
  std::vector<double> rounded(point.begin(), point.end());
  for (int j = 0; j < milp_.column_count(); ++j)
    rounded[j] = milp_.integer[j] ? std::rint(point[j]) : point[j];
  impose({});
  for (ConvexFollower& follower : followers_) {
    if (follower.reply(rounded) != LpStatus::optimal && follower.reply(point) != LpStatus::optimal)
      return false;
    for (const KktCondition& condition : follower.conditions().conditions) {
      if (condition.column < 0) continue;
      const bool binds = follower.activity(condition) == ConvexFollower::Activity::binding;
      binds ? restrict(condition.column, condition.side, condition.side)
            : restrict(condition.multiplier, 0, 0);
    }
  }
  return search(kNodesForAnExactPoint).has_point();
}

}  // namespace stackel
