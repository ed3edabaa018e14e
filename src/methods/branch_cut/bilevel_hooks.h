#pragma once

#include <deque>
#include <optional>
#include <string>
#include <unordered_set>
#include <vector>

#include "lower_level/linear/reply_cuts.h"
#include "methods/branch_cut/direction_cuts.h"
#include "methods/branch_cut/interdiction_cuts.h"
#include "methods/branch_cut/leader_search.h"
#include "search/backoff.h"
#include "stackel/options.h"

namespace stackel {

// Enforces the followers' optimality in a tree over the relaxation that lacks it. A choice of the linking
// variables is "settled" by solving the followers and then one MILP for the leader's best completion; after
// that the tree may discard it, by a cut or by closing a node in which it is fixed.
class BilevelHooks : public TreeHooks {
 public:
  // Tightens the relaxation by dominance, and gives its linking variables priority.
  BilevelHooks(Milp& relaxation, std::vector<FollowerShape> shapes, const Options& options, Budget& budget);

  const char* name() const override { return "branch-cut"; }
  bool enter(NodeSolver& node) override;
  bool separate(NodeSolver& node, std::span<const double> point) override;
  bool prefers_fixing(const NodeSolver& /*node*/) override { return fixing_first_; }
  Verdict check(NodeSolver& node, std::span<const double> point) override;
  Verdict check_unbounded(NodeSolver& node) override;
  bool assists() const override { return true; }
  void assist(const Milp& milp, Incumbent& incumbent, double bound, double work) override;
  bool can_clone() const override { return true; }
  std::unique_ptr<TreeHooks> clone(const NodeSolver& node, Budget& budget) const override;
  double work() const override;

 private:
  struct Follower {
    Follower(const Milp& relaxation, FollowerShape shape)
        : problem(relaxation, std::move(shape)),
          replies(problem),
          directions(problem),
          interdiction(problem, relaxation) {}

    LinearFollower problem;
    ReplyCuts replies;
    DirectionCuts directions;
    InterdictionCuts interdiction;

    Backoff bounding;
    Backoff stepping;
    std::shared_ptr<const Reply> reply;  // to the choice last asked about
  };
  enum class Progress { none, cut, node_is_empty };

  bool is_interdiction() const;
  bool ask_followers(std::span<const double> point);
  bool settle(NodeSolver& node, std::span<const double> point);
  bool linking_is_fixed(const NodeSolver& node) const;
  Progress cut_off_vertex(NodeSolver& node, Follower& follower, bool is_integral);
  bool exclude_choice(NodeSolver& node, std::span<const double> point);

  const Options& options_;
  Budget& budget_;
  Milp untightened_;
  std::deque<Follower> followers_;
  std::vector<int> linking_;
  bool linking_is_binary_ = true;
  bool fixing_first_ = false;
  std::optional<Tree> completion_;  // the relaxation, and a last row for each follower's objective
  std::optional<LeaderSearch> search_;
  std::unordered_set<std::string> settled_;
  int integral_rounds_ = 0;
  std::vector<double> choice_;
};

}  // namespace stackel
