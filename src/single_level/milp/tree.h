#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "search/budget.h"
#include "search/node_queue.h"
#include "single_level/milp/brancher.h"
#include "single_level/milp/cut_pool.h"
#include "single_level/milp/domain.h"
#include "single_level/milp/milp.h"
#include "subsolvers/lp/lp.h"

namespace stackel {

class Tree;
struct KnownOptimum;

enum class Verdict {
  accept,  // The point is feasible, and its objective is the true one.
  reject,  // The node is solved again if the point was cut off, and else split on an unfixed integer.
  close,   // The node holds nothing better than the points offered so far.
};

// What a method adds to the search. Every call may use the tree's `add_cut`, `tighten` and `offer`.
class TreeHooks {
 public:
  virtual ~TreeHooks() = default;
  // Before a node's LP. Returning false closes the node.
  virtual bool enter(Tree& /*tree*/) { return true; }
  // May replace the LP's point by another with the same objective, before violations are looked for.
  virtual void refine(Tree& /*tree*/, std::span<double> /*point*/) {}
  // At a point that violates integrality or complementarity. Returning false closes the node.
  virtual bool separate(Tree& /*tree*/, std::span<const double> /*point*/) { return true; }
  // Whether to split an integer of positive priority, although it is whole, before anything of lower
  // priority.
  virtual bool prefers_fixing(const Tree& /*tree*/) { return false; }
  // At a point that satisfies the MILP; its integers are whole.
  virtual Verdict check(Tree& /*tree*/, std::span<const double> /*point*/) { return Verdict::accept; }
  // The node's LP is unbounded and its pairs are decided. `accept`: so is the problem, if the node has a
  // point.
  virtual Verdict check_unbounded(Tree& /*tree*/) { return Verdict::accept; }

  // A long search goes on in lanes (search/lanes.h), each with a clone of the tree and of the hooks.
  virtual bool can_clone() const { return false; }
  // Several clones are made at once, on any threads.
  virtual std::unique_ptr<TreeHooks> clone(const Tree& /*tree*/, Budget& /*budget*/) const { return nullptr; }
  // Before and after each of a clone's jobs. The tree is that of the side that learns.
  virtual void brief(TreeHooks& /*clone*/, Tree& /*tree*/) {}
  virtual void debrief(TreeHooks& /*clone*/, Tree& /*tree*/) {}
  // The effort spent in the hooks so far, as in `Lp::work`.
  virtual double work() const { return 0; }
};

struct TreeSettings {
  int reliability = 2;       // strong branching until a pseudocost has this many observations
  int root_cut_rounds = 20;  // calls of `separate` at the root
  int node_cut_rounds = 1;   // and at every other node
  bool general_cuts = true;  // restart with general cuts once the search proves long
  bool diving = true;
  // The objective of every accepted or offered point is the MILP's own. Then, if only integers have costs,
  // bounds are rounded up to the next value that the objective can take.
  bool exact_objective = true;
};

// Branch and cut over integer columns and complementarity pairs. It is made to be changed and solved again:
// the basis, the pseudocosts and all memory carry over; cuts do not.
class Tree {
 public:
  explicit Tree(Milp milp, TreeSettings settings = {});
  Tree(const Tree&) = delete;
  Tree& operator=(const Tree&) = delete;

  const Milp& milp() const { return milp_; }
  void set_column_bounds(int column, double lower, double upper);
  void set_row_bounds(int row, double lower, double upper);
  void set_cost(int column, double cost);

  // The outcome lasts until the next solve.
  const Outcome& solve(const Query& query, Budget& budget, TreeHooks* hooks = nullptr);
  std::int64_t nodes() const { return nodes_; }
  // The effort of all solves so far, without the hooks', as in `Lp::work`.
  double work() const { return lp_.work() + work_; }
  // The debug mode: a solve throws at the step that loses this point, which has a value for each column. It
  // must outlive the solves. Null turns the mode off, also during a solve.
  void watch(const KnownOptimum* known);

  // For the hooks: the current node.
  double lower(int column) const { return domain_[column].implied_lower; }
  double upper(int column) const { return domain_[column].implied_upper; }
  int depth() const { return depth_; }
  int cut_round() const { return cut_round_; }
  double node_bound() const { return node_bound_; }
  Lp& lp() { return lp_; }
  void tighten(int column, double lower, double upper);
  // Returns whether the cut removes the current point. Each column may appear once.
  bool add_cut(Cut cut, CutScope scope);
  // Puts a cut into the LP even if the point satisfies it, as against a ray, and solves the node again.
  void impose(Cut cut, CutScope scope);
  // A point known to be feasible, with its objective (constant included). Returns whether it is the best yet.
  bool offer(std::span<const double> point, double objective);
  const Outcome& incumbent() const { return outcome_; }
  // Only points with an objective below this improve on the incumbent and meet the query.
  double improvement_limit() const { return std::min(query_.cutoff, outcome_.objective); }
  // Part of the search space was dropped with only this bound proved for it.
  void concede(double bound) { closed_bound_ = std::min(closed_bound_, round_up(bound)); }
  void declare_unbounded(const Ray& ray);

 private:
  struct Node {
    std::vector<BoundChange> changes;  // against the root; the last is the branching
    std::vector<CutPool::Handle> cuts;
    double bound;
    double parent_objective;
    double distance;
    int object;
    int side;
    int depth;
    size_t bytes;
    bool holds_known;
  };
  class Lanes;
  enum class Step { solve_again, done };

  // tree.cpp: the search
  void start(const Query& query, Budget& budget, TreeHooks* hooks);
  void explore_root();
  bool has_open_nodes() const { return next_node_ >= 0 || !queue_.empty(); }
  void explore_next();
  void explore(int index);
  double total_work() const { return work() + hooks_->work(); }
  bool must_stop();
  double promising_bound();
  double least_open_bound() const;
  void restart_with_general_cuts();
  void finish();
  void update_cutoffs();
  double round_up(double bound) const;
  int new_node();
  int make_child(const Branching& branching, int side);
  void branch(const Branching& branching);

  // tree_lanes.cpp: threads
  bool wants_lanes() const;
  void search_in_lanes(std::int64_t node_limit);

  // tree_watch.cpp: the debug mode
  bool known_is_at_stake() const;
  void check_known(const char* step) const;
  void check_cut(const Cut& cut, CutScope scope) const;
  int side_with_known(const Branching& branching) const;

  // tree_node.cpp: one node
  void process_node(const Node* origin);
  void solve_node(const Node* origin);
  Step on_optimal();
  double round_point();
  Step on_integral();
  Step on_inexact();
  Step accept_point();
  Step on_unbounded();
  Step follow(Verdict verdict);
  void close(double bound);
  void fix_by_reduced_costs(std::span<const double> costs, double bound, const std::vector<double>& lower,
                            const std::vector<double>& upper);
  void split_or_concede();

  Milp milp_;
  TreeSettings settings_;
  Lp lp_;
  NodeDomain domain_;
  Brancher brancher_;
  CutPool cuts_;
  NodeQueue queue_;
  std::vector<Node> store_;
  std::vector<int> free_nodes_;
  size_t queue_bytes_ = 0;
  // In a lane: the open nodes that are held elsewhere.
  double other_bound_ = kInfinity;
  size_t other_bytes_ = 0;
  int clones_ = 0;
  double work_ = 0;  // but for the LP's
  double work_at_start_ = 0;
  const KnownOptimum* known_ = nullptr;
  bool holds_known_ = false;  // the current node does

  Query query_;
  Budget* budget_ = nullptr;
  TreeHooks* hooks_ = nullptr;
  TreeHooks no_hooks_;
  Outcome outcome_;
  std::int64_t nodes_ = 0;
  std::int64_t next_dive_ = 0;
  bool unbounded_ = false;
  double objective_step_ = -1;  // the spacing of the objective's values; 0 if none, negative if unknown
  double closed_bound_ = kInfinity;
  double prune_above_ = kInfinity;  // within the gap of the incumbent
  double fix_above_ = kInfinity;    // no better than the incumbent

  struct Root {
    std::vector<NodeDomain::Bounds> bounds;
    std::vector<double> reduced_costs;
    std::vector<double> lower;  // the LP's bounds that go with the reduced costs
    std::vector<double> upper;
    double safe_bound = -kInfinity;
    double bound = -kInfinity;
    double fixed_above = kInfinity;
  } root_;

  int next_node_ = -1;
  int depth_ = 0;
  int cut_round_ = 0;
  bool diving_ = false;
  bool point_removed_ = false;
  double node_bound_ = -kInfinity;
  std::vector<double> point_;
  std::vector<double> rounded_;
  std::vector<BoundChange> changes_;
  std::vector<CutPool::Handle> inherited_;
  Node current_{};
};

// The known optimum with a value for each column, if the problem has a point that begins with its values.
std::unique_ptr<KnownOptimum> extend_to_columns(const KnownOptimum* known, const Milp& milp);

}  // namespace stackel
