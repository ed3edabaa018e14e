#pragma once

#include <memory>
#include <optional>

#include "single_level/milp/cut_exchange.h"
#include "single_level/milp/node_solver.h"

namespace stackel {

/// Branch and cut over integer columns and complementarity pairs. It is made to be changed and solved again:
/// the basis, the pseudocosts and all memory carry over; cuts do not.
class Tree {
 public:
  explicit Tree(Milp milp, TreeSettings settings = {});

  const Milp& milp() const { return relaxation_.milp(); }
  Lp& lp() { return relaxation_.lp(); }
  void set_column_bounds(int column, double lower, double upper) {
    relaxation_.set_column_bounds(column, lower, upper);
  }
  void set_row_bounds(int row, double lower, double upper) { relaxation_.set_row_bounds(row, lower, upper); }
  void set_cost(int column, double cost) { relaxation_.set_cost(column, cost); }
  /// The debug mode: a solve throws at the step that loses this point, which has a value for each column. It
  /// must outlive the solves. Null turns the mode off.
  void watch(const KnownOptimum* known) { solver_.watch(known); }

  /// Each later solve stops, with the status `limit`, after about this much work.
  void limit_work(double work) { work_limit_ = work; }
  /// The next solve begins with this point, which must be feasible.
  void start_from(std::span<const double> point) { start_.assign(point.begin(), point.end()); }

  /// The outcome lasts until the next solve. Without hooks, a knapsack is solved by dynamic programming, and
  /// HiGHS may take over (hand_over.h).
  const Outcome& solve(const Query& query, Budget& budget, TreeHooks* hooks = nullptr);
  /// The effort of all solves so far, without the hooks', as in `Lp::work`.
  double total_work() const { return relaxation_.lp().work() + other_work_; }

  /// For the driver: see search/driver.h. Each lane is a tree with its own clone of the hooks.
  using Node = LinearNode;
  struct News {
    Incumbent::News incumbent;
    Brancher::News branching;
    std::vector<SharedCut> cuts;  ///< global ones
    std::string hooks;

    STACKEL_FIELDS(incumbent, branching, cuts, hooks)
  };
  using Lane = Tree;
  static constexpr LaneKind kLanes = LaneKind::warm;

  bool has_nodes() const { return !open_.empty(); }
  bool is_over() const { return incumbent_.suffices() || (work_limit_ < kInfinity && work() > work_limit_); }
  void step();
  std::int64_t nodes() const { return solver_.nodes(); }
  double work() const { return total_work() + hooks_->work() - work_at_start_; }
  Frontier frontier() const { return open_.frontier(); }
  double objective() const { return incumbent_.objective(); }
  double bound_given(double open_bound) const { return incumbent_.bound_given(open_bound); }

  std::optional<double> work_before_lanes() const;
  std::unique_ptr<Tree> make_lane(Budget& budget) const;
  void lend(std::int64_t most, std::vector<LinearNode>& parcel) { open_.lend(most, parcel); }
  void spare(Spare share, std::vector<LinearNode>& parcel) { open_.spare(share, parcel); }
  void release(std::vector<LinearNode>& parcel) { open_.release(parcel); }
  void take(LinearNode node) { open_.take(std::move(node)); }
  static Frontier frontier_of(const LinearNode& node) { return {node.bound, 1, bytes_of(node)}; }

  void open_lanes(int count);
  News news_for(int lane);
  void hear(const News& news, const Frontier& elsewhere);
  News news();
  void hear_from(int lane, const News& news, LaneEffort done);
  std::string save(bool with_nodes);
  void load(std::string_view bytes);

 private:
  class Course;

  /// What a lane has been told.
  struct Contact {
    CutExchange::Reader reader;
    double objective = kInfinity;
  };

  void start(const Query& query, Budget& budget, TreeHooks* hooks);
  bool is_alone() const { return hooks_ == &no_hooks_; }
  void learn(const News& news);
  void explore_root();
  bool was_cut_short(double closed_before);
  double promising_bound();
  void after_node();
  void add_child(bool first, OpenNodes::Place place);

  TreeSettings settings_;
  TreeLp relaxation_;
  Incumbent incumbent_;
  NodeSolver solver_;
  OpenNodes open_;
  LinearNode node_;        ///< on its way into or out of `open_`
  bool has_root_ = false;  ///< the root is solved, and no limit cut that short
  bool has_restarted_ = false;
  std::int64_t next_dive_ = 0;
  std::vector<double> start_;
  double work_limit_ = kInfinity;
  double patience_ = settings_.patience;

  Budget* budget_ = nullptr;
  TreeHooks no_hooks_;
  TreeHooks* hooks_ = &no_hooks_;
  double other_work_ = 0;  ///< all but this LP's
  double work_at_start_ = 0;

  CutExchange exchange_;  ///< in the main tree, as is the next
  std::vector<Contact> contacts_;
  std::unique_ptr<TreeHooks> lane_hooks_;  ///< in a lane, as are the next two
  double shared_objective_ = kInfinity;
  Frontier elsewhere_;
};

}  // namespace stackel
