#include "methods/branch_cut/leader_search.h"

#include <cmath>

#include "single_level/milp/greedy_point.h"
#include "single_level/milp/hand_over.h"
#include "single_level/milp/sharp_solve.h"

namespace stackel {
namespace {

constexpr double kWorkForAFirstPoint = 3e8;
constexpr double kLeastWorkOfAMaster = 5e7;
constexpr double kUsualShareOfWork = 0.5;
/// The share of the gap that the master must close beyond the tree, to be given the tree's time too.
constexpr double kClearLead = 0.2;
/// While the master leads, the search goes on until so many of them have brought nothing.
constexpr double kStallingMasters = 6;
/// Even so, its first run takes at most this many times the work that it is offered, since a tree whose bound
/// lags may still be about to finish. Each later run may go as many times further.
constexpr double kLongestRun = 8;
constexpr double kLeastShareOfWork = 1.0 / 64;
/// These MILPs are new each time and seldom easy, so the tree soon leaves them to HiGHS.
constexpr double kPatienceWithAMaster = 1.0 / 16;

/// A reply need not be: the presolve turns the leader's rows into bounds on the followers' variables.
bool is_within_bounds(const Milp& milp, std::span<const double> point) {
  for (int j = 0; j < milp.column_count(); ++j) {
    if (point[j] < milp.lower[j] || point[j] > milp.upper[j]) return false;
  }
  return true;
}

}  // namespace

LeaderSearch::LeaderSearch(const Milp& relaxation, std::vector<LinearFollower*> followers,
                           const Options& options, Budget& budget)
    : relaxation_(relaxation),
      followers_(std::move(followers)),
      options_(options),
      budget_(budget),
      share_(kUsualShareOfWork),
      work_of_a_master_(kLeastWorkOfAMaster) {
  for (const LinearFollower* follower : followers_) steps_.emplace_back(*follower, relaxation);
}

double LeaderSearch::work_with_followers() const {
  double sum = work_;
  for (const LinearFollower* follower : followers_) sum += follower->work();
  return sum;
}

Query LeaderSearch::query_below(const Incumbent& incumbent) const {
  return {.abs_gap = options_.abs_gap / 2,
          .rel_gap = options_.rel_gap / 2,
          .feas_tol = options_.feas_tol,
          .cutoff = incumbent.improvement_limit()};
}

Outcome LeaderSearch::solve(Milp milp, const Query& query, double work) {
  milp.priority.clear();
  const bool is_large = suits_library(milp, budget_);
  Tree tree(std::move(milp),
            {.reliability = is_large ? 0 : 2,
             .general_cuts = options_.branch_cut.general_cuts && !(is_large && budget_.may_trust()),
             .patience = kPatienceWithAMaster});
  tree.limit_work(work);
  ++budget_.counts.subproblems;
  Outcome outcome = tree.solve(query, budget_);
  work_ += tree.total_work();
  if (outcome.has_point()) outcome.point.resize(relaxation_.column_count());
  return outcome;
}

Milp LeaderSearch::master() const {
  Milp milp = relaxation_;
  if (!options_.branch_cut.direction_cuts) return milp;
  for (const ImprovingSteps& steps : steps_) steps.exclude_in(milp);
  return milp;
}

// The point's replies must be optimal. Where the leader leaves a follower no more room in any side, that
// follower can do no better, so a reply that does as well is optimal. All points of this MILP are solutions.
Milp LeaderSearch::no_looser_than(std::span<const double> point) const {
  Milp milp = relaxation_;
  milp.exact.resize(milp.rows.size());
  for (LinearFollower* follower : followers_) {
    const SparseRows& parts = follower->leader_parts();
    for (int side = 0; side < parts.size(); ++side) {
      if (!parts.columns(side).empty())
        milp.rows.add(parts.columns(side), parts.values(side), -kInfinity, parts.activity(side, point));
    }
    milp.rows.add(follower->shape().columns, follower->shape().costs, -kInfinity, follower->value_at(point));
  }
  milp.exact.resize(milp.rows.size(), 1);
  return milp;
}

// The point must meet the relaxation. Returns whether the master has changed.
bool LeaderSearch::try_choice(std::vector<double> point, Incumbent& incumbent, double work) {
  bool has_learnt = false;
  for (std::size_t k = 0; k < followers_.size(); ++k) {
    const std::shared_ptr<const Reply> reply = followers_[k]->best_reply(point, budget_);
    if (reply->status != Status::optimal) return has_learnt;
    has_learnt = steps_[k].learn(point, *reply) || has_learnt;
    for (std::size_t j = 0; j < reply->point.size(); ++j)
      point[followers_[k]->shape().columns[j]] = reply->point[j];
  }
  const bool is_solution =
      is_within_bounds(relaxation_, point) && meets_rows(relaxation_, point, options_.feas_tol);
  if (is_solution) incumbent.offer(point, relaxation_.objective_at(point) + relaxation_.constant);
  const Outcome best =
      is_solution && work == 0 ? Outcome() : solve(no_looser_than(point), query_below(incumbent), work);
  if (best.has_point()) incumbent.offer(best.point, best.objective);
  return has_learnt && options_.branch_cut.direction_cuts;
}

std::vector<double> LeaderSearch::any_point() {
  std::vector<double> middle(relaxation_.column_count());
  for (int j = 0; j < relaxation_.column_count(); ++j)
    middle[j] = Interval{relaxation_.lower[j], relaxation_.upper[j]}.centre();
  std::vector<double> point = greedy_point(relaxation_, middle, options_.feas_tol);
  if (!point.empty() || !suits_library(relaxation_, budget_)) return point;
  Incumbent first;
  first.start({.feas_tol = options_.feas_tol, .good_enough = 1e100}, relaxation_.constant, 0);
  work_ += hand_over(relaxation_, {0, kInfinity, 1, kWorkForAFirstPoint}, first, budget_).work;
  return {first.point().begin(), first.point().end()};
}

void LeaderSearch::begin(Incumbent& incumbent) {
  std::vector<double> point = any_point();
  if (!point.empty()) try_choice(std::move(point), incumbent, 0);
  budget_.report(incumbent.objective(), -kInfinity, 0);
}

// Returns whether the master was solved.
bool LeaderSearch::run_round(Incumbent& incumbent) {
  const double before = work_with_followers();
  const Outcome relaxed = solve(master(), query_below(incumbent), work_of_a_master_);
  incumbent.raise_floor(relaxed.bound);
  const bool has_learnt = relaxed.has_point() && try_choice(relaxed.point, incumbent, work_of_a_master_ / 4);
  work_of_last_round_ = work_with_followers() - before;
  is_spent_ = !has_learnt && relaxed.status != Status::limit;
  return relaxed.status != Status::limit;
}

void LeaderSearch::run(Incumbent& incumbent, double tree_bound, double work) {
  if (share_ * work < work_of_last_round_) return;
  budget_.reach(Late::leader_search);
  double last = work_with_followers() + share_ * work;
  longest_run_ *= kLongestRun;
  const double very_last = work_with_followers() + longest_run_ * work;
  work_of_a_master_ = std::max(work_of_a_master_, share_ * work);
  share_ = std::max(share_ / 4, kLeastShareOfWork);
  while (!is_spent_ && work_with_followers() < last && !incumbent.suffices() && !budget_.exhausted()) {
    const double old_bound = incumbent.bound_given(tree_bound);
    const double old_objective = incumbent.objective();
    const bool is_solved = run_round(incumbent);
    const double bound = incumbent.bound_given(tree_bound);
    const double objective = incumbent.objective();
    budget_.report(objective, bound, 0);
    // Without any point, the tree is no better off either.
    const bool leads = objective == kInfinity ? bound > tree_bound
                                              : bound - tree_bound > kClearLead * (objective - tree_bound);
    if (!is_solved && leads) work_of_a_master_ *= 4;
    if (bound == old_bound && objective == old_objective) continue;
    share_ = kUsualShareOfWork;
    if (leads) last = std::min(very_last, work_with_followers() + kStallingMasters * work_of_a_master_);
  }
}

}  // namespace stackel
