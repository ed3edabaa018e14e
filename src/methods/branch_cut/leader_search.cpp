#include "methods/branch_cut/leader_search.h"

#include <cmath>

#include "single_level/milp/hand_over.h"
#include "single_level/milp/sharp_solve.h"

namespace stackel {
namespace {

constexpr double kWorkForAFirstPoint = 3e8;
constexpr double kLeastShareOfWork = 1.0 / 64;
/// These MILPs are new each time and seldom easy, so the tree soon leaves them to HiGHS.
constexpr double kPatienceWithAMaster = 1.0 / 16;

}  // namespace

LeaderSearch::LeaderSearch(const Milp& relaxation, std::vector<LinearFollower*> followers,
                           const Options& options, Budget& budget)
    : relaxation_(relaxation), followers_(std::move(followers)), options_(options), budget_(budget) {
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
  Tree tree(std::move(milp),
            {.general_cuts = options_.branch_cut.general_cuts, .patience = kPatienceWithAMaster});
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
  const bool is_solution = meets_rows(relaxation_, point, options_.feas_tol);
  if (is_solution) incumbent.offer(point, relaxation_.objective_at(point) + relaxation_.constant);
  const Outcome best =
      is_solution && work == 0 ? Outcome() : solve(no_looser_than(point), query_below(incumbent), work);
  if (best.has_point()) incumbent.offer(best.point, best.objective);
  return has_learnt && options_.branch_cut.direction_cuts;
}

void LeaderSearch::find_first_point(Incumbent& incumbent) {
  if (!suits_library(relaxation_, budget_)) return;
  Incumbent first;
  first.start({.feas_tol = options_.feas_tol, .good_enough = 1e100}, relaxation_.constant, 0);
  work_ += hand_over(relaxation_, {0, kInfinity, 1, kWorkForAFirstPoint}, first, budget_).work;
  if (!first.point().empty()) try_choice({first.point().begin(), first.point().end()}, incumbent, 0);
}

void LeaderSearch::run(Incumbent& incumbent, double tree_bound, double work) {
  budget_.reach(Late::leader_search);
  work *= share_;
  share_ = std::max(share_ / 4, kLeastShareOfWork);
  for (double last = work_with_followers() + work; !is_spent_ && work_with_followers() < last;) {
    if (incumbent.suffices() || budget_.exhausted()) return;
    const double bound = incumbent.bound_given(tree_bound);
    const double objective = incumbent.objective();
    const Outcome relaxed = solve(master(), query_below(incumbent), work);
    incumbent.raise_floor(relaxed.bound);
    const bool has_learnt = relaxed.has_point() && try_choice(relaxed.point, incumbent, work / 4);
    is_spent_ = !has_learnt && relaxed.status != Status::limit;
    budget_.report(incumbent.objective(), incumbent.bound_given(tree_bound), 0);
    if (incumbent.bound_given(tree_bound) == bound && incumbent.objective() == objective) continue;
    share_ = 0.5;
    if (relaxed.status == Status::limit) work *= 2;
    last = work_with_followers() + work;
  }
}

}  // namespace stackel
