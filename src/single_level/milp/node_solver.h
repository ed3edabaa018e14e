#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "single_level/milp/hooks.h"
#include "single_level/milp/open_nodes.h"
#include "single_level/milp/root_node.h"
#include "single_level/milp/watch.h"

namespace stackel {

struct TreeSettings {
  int reliability = 2;       ///< strong branching until a pseudocost has this many observations
  int root_cut_rounds = 20;  ///< calls of `separate` at the root
  int node_cut_rounds = 1;   ///< and at every other node
  bool general_cuts = true;  ///< restart with general cuts once the search proves long
  bool diving = true;
  /// The objective of every accepted or offered point is the MILP's own. Then, if only integers have costs,
  /// bounds are rounded up to the next value that the objective can take.
  bool exact_objective = true;
  bool library = true;  ///< without hooks, hand a long search of a large MILP to HiGHS
  double patience = 1;  ///< the share of the usual work that the first solve does before that
};

/// The work in one node of the linear tree: propagate, solve, cut, and close or branch.
class NodeSolver {
 public:
  /// All three must outlive the solver.
  NodeSolver(TreeLp& relaxation, Incumbent& incumbent, const TreeSettings& settings);
  NodeSolver(const NodeSolver&) = delete;

  /// For the hooks: the current node.
  const Milp& milp() const { return relaxation_.milp(); }
  TreeLp& relaxation() { return relaxation_; }
  Lp& lp() { return relaxation_.lp(); }
  double lower(int column) const { return domain_[column].implied_lower; }
  double upper(int column) const { return domain_[column].implied_upper; }
  int depth() const { return visit_.depth; }
  int cut_round() const { return visit_.cut_round; }
  double bound() const { return visit_.bound; }
  void tighten(int column, double lower, double upper);
  /// Returns whether the cut removes the current point. Each column may appear once.
  bool add_cut(Cut cut, CutScope scope);
  /// Puts a cut into the LP even if the point satisfies it, as against a ray, and solves the node again.
  void impose(Cut cut, CutScope scope);

  /// For the hooks: as in `Incumbent`. An objective includes the constant.
  bool offer(std::span<const double> point, double objective) { return incumbent_.offer(point, objective); }
  double improvement_limit() const { return incumbent_.improvement_limit(); }
  void concede(double bound) { incumbent_.concede(bound); }
  void declare_unbounded(const Ray& ray) { incumbent_.declare_unbounded(ray); }
  /// Of this search, with those of its lanes.
  std::int64_t nodes() const { return nodes_; }
  /// As in `Tree`, and also during a solve.
  void watch(const KnownOptimum* known) { watch_.follow(known); }

  /// For the tree. The hooks must outlive the search.
  void start(Budget& budget, TreeHooks& hooks);
  /// After `start`: joins the search that `main` is in the middle of.
  void join(const NodeSolver& main);
  void add_nodes(std::int64_t nodes) { nodes_ += nodes; }
  Brancher& brancher() { return brancher_; }
  RootNode& root() { return root_; }

  void solve_root();
  /// `is_child`: of the last node, so that the domain is still its parent's.
  void solve(const LinearNode& node, bool is_child, bool diving);
  /// Adds general cuts to the root, if they pay. Returns whether they do.
  bool strengthen_root();
  /// Did the last node end in a branching?
  bool branched() const { return visit_.branching.object >= 0; }
  /// After a branching: the child to go on with, or the other.
  void make_child(bool first, LinearNode& child) const;

 private:
  enum class Step { solve_again, done };

  /// What holds for the current node alone.
  struct Visit {
    int depth = 0;
    double bound = -kInfinity;
    bool diving = false;
    int cut_round = 0;
    bool point_removed = false;
    Branching branching;  ///< without an object until there is one
    int side_with_known = -1;
  };

  const Query& query() const { return incumbent_.query(); }
  bool is_prunable() const { return visit_.bound >= incumbent_.prune_above(); }
  void process(const LinearNode* origin);
  Step solve_once(const LinearNode* origin, int solves);
  void observe(const LinearNode& origin, LpStatus status);
  Step on_optimal();
  Step branch_on_violation();
  Step on_integral();
  Step on_inexact();
  Step accept_point();
  Step on_unbounded();
  Step follow(Verdict verdict);
  Step split_or_concede();
  Step branch(const Branching& branching);
  Step close(double bound);

  TreeLp& relaxation_;
  Incumbent& incumbent_;
  const TreeSettings& settings_;
  NodeDomain domain_;
  Brancher brancher_;
  RootNode root_;
  TreeWatch watch_;
  Budget* budget_ = nullptr;
  TreeHooks* hooks_ = nullptr;
  std::int64_t nodes_ = 0;

  Visit visit_;
  std::vector<double> point_;
  std::vector<double> rounded_;
  /// What the children inherit.
  std::vector<BoundChange> changes_;
  std::vector<SharedCut> local_cuts_;
};

}  // namespace stackel
