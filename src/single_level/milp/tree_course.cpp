// The course of one solve of the linear tree: when it restarts, and when it turns to others for help.
#include <cmath>
#include <utility>

#include "search/driver.h"
#include "single_level/milp/greedy_point.h"
#include "single_level/milp/hand_over.h"
#include "single_level/milp/knapsack_solver.h"
#include "single_level/milp/tree.h"

namespace stackel {
namespace {

/// Where nodes are dear, the restart comes after this much work, however few they are.
constexpr double kWorkBeforeRestart = 1e8;
/// HiGHS takes some tenths of a second over most MILPs that the tree does not finish at once.
constexpr double kWorkBeforeLibrary = 3e8;
constexpr double kLeastPatience = 1.0 / 32;
/// Less where HiGHS can help, since single nodes of such a search can take seconds.
constexpr double kWorkBeforeAssistance = 1e8;
constexpr double kGrowthBetweenAssistance = 4;

}  // namespace

class Tree::Course {
 public:
  Course(Tree& tree, const Query& query, Budget& budget)
      : tree_(tree),
        query_(query),
        budget_(budget),
        driver_(tree, query, budget, {budget, tree.hooks_->name(), query, [&] {
                                        return milp_bytes(tree.milp()) + tree.hooks_->news();
                                      }}) {}

  void run() {
    const bool is_resumed = driver_.resume() && tree_.has_root_;
    if (is_resumed) {
      driver_.report();
    } else {
      tree_.hooks_->assist(tree_.milp(), tree_.incumbent_, -kInfinity, 0);
      tree_.explore_root();
    }
    if (!tree_.is_alone()) {
      run_with_assistance();
    } else if (tree_.settings_.library && tree_.has_nodes() && suits_library(tree_.milp(), budget_)) {
      if (!is_resumed) round_the_root();
      run_with_library();
    }
    restart_within(kInfinity);
    driver_.run();
    driver_.save();
  }

 private:
  double bound() const { return tree_.bound_given(tree_.frontier().bound); }

  void run_until(double last_node, double most_work) {
    const double limit = std::exchange(tree_.work_limit_, std::min(tree_.work_limit_, most_work));
    driver_.run(last_node < kInfinity ? std::llround(last_node) : Driver<Tree>::kNoPause);
    tree_.work_limit_ = limit;
  }

  /// The root's LP must be the last one solved.
  void round_the_root() {
    const std::vector<double> point = greedy_point(tree_.milp(), tree_.lp().primal(), query_.feas_tol);
    if (!point.empty())
      tree_.incumbent_.offer(point, tree_.milp().objective_at(point) + tree_.milp().constant);
  }

  /// Searches on until the restart is made, or this much work is done.
  void restart_within(double most_work) {
    const Milp& milp = tree_.milp();
    if (tree_.has_restarted_ || !tree_.settings_.general_cuts || !milp.quadratic.empty()) return;
    // The rounds of general cuts cost about as much as this many nodes.
    const double nodes = budget_.threshold(Late::restart, milp.rows.entries() < 1000 ? 500 : 250);
    run_until(nodes, std::min(most_work, kWorkBeforeRestart));
    if (tree_.work() >= most_work) return;
    while (tree_.open_.diving() && driver_.goes_on()) driver_.step();
    if (!driver_.goes_on()) return;
    const bool cuts_pay = tree_.solver_.strengthen_root();
    tree_.has_restarted_ = !budget_.exhausted();
    if (cuts_pay && tree_.has_restarted_) tree_.explore_root();
  }

  /// Searches for `trial` work, and on for as long as each further half of that halves the gap.
  void try_alone(double trial) {
    double last_gap = kInfinity;
    for (int halves = 1;; ++halves) {
      restart_within(halves * trial / 2);
      run_until(budget_.threshold(Late::milp_library, kInfinity), halves * trial / 2);
      const double gap = tree_.objective() - bound();
      if (halves > 1 && !(gap < last_gap / 2)) return;
      last_gap = gap;
    }
  }

  /// A tree that is solved again and again learns how long to try by itself.
  void run_with_library() {
    const double trial = tree_.patience_ * kWorkBeforeLibrary;
    try_alone(trial);
    if (!driver_.goes_on() || !std::isfinite(tree_.frontier().bound)) return;
    driver_.save();
    const std::int64_t own_nodes = query_.node_limit - tree_.nodes();
    const HandOver terms{tree_.relaxation_.objective_step(), bound(),
                         query_.top_level ? std::min(own_nodes, budget_.nodes_left()) : own_nodes,
                         tree_.work_limit_ - tree_.work()};
    const LibraryEffort effort = hand_over(tree_.milp(), terms, tree_.incumbent_, budget_);
    const std::int64_t nodes = std::min(effort.nodes, terms.node_limit);
    tree_.solver_.add_nodes(nodes);
    if (query_.top_level) budget_.counts.nodes += nodes;
    tree_.other_work_ += effort.work;
    tree_.patience_ = std::clamp(tree_.patience_ * (effort.work < trial ? 0.25 : 2), kLeastPatience, 1.0);
    driver_.report();
  }

  void run_with_assistance() {
    if (!tree_.hooks_->assists()) return;
    double work = suits_library(tree_.milp(), budget_) ? kWorkBeforeAssistance / 4 : kWorkBeforeAssistance;
    double last_node = budget_.threshold(Late::leader_search, kInfinity);
    while (true) {
      if (last_node == kInfinity) restart_within(work);
      run_until(std::exchange(last_node, kInfinity), work);
      if (!driver_.goes_on()) return;
      driver_.save();
      tree_.hooks_->assist(tree_.milp(), tree_.incumbent_, bound(), work);
      driver_.report();
      work = kGrowthBetweenAssistance * std::max(work, tree_.work());
    }
  }

  Tree& tree_;
  const Query& query_;
  Budget& budget_;
  Driver<Tree> driver_;
};

const Outcome& Tree::solve(const Query& query, Budget& budget, TreeHooks* hooks) {
  start(query, budget, hooks);
  if (const auto packed = is_alone() ? solve_as_knapsack(milp(), query.feas_tol) : std::nullopt) {
    other_work_ += packed->work;
    if (query.top_level) ++budget.counts.nodes;
    incumbent_.offer(packed->point, packed->objective);
    // As in a node: a point at the cutoff answers the query, although its rounding could hide a better one.
    return incumbent_.conclude(packed->objective >= query.cutoff ? query.cutoff : packed->bound);
  }
  Course(*this, query, budget).run();
  return incumbent_.conclude(frontier().bound);
}

}  // namespace stackel
