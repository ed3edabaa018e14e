#pragma once

#include <deque>
#include <memory>
#include <set>
#include <vector>

#include "lower_level/convex/convex_follower.h"
#include "lower_level/linear/reply_cuts.h"
#include "search/backoff.h"

namespace stackel {

// What the tree gains from knowing that its complementarity pairs are a follower's optimality conditions.
class KktHooks : public TreeHooks {
 public:
  // May give the linking variables of `milp` priority.
  KktHooks(const KktSystem& system, Milp& milp, const Query& query, Budget& budget);

  // For linear followers that see only integers: also cut off whole choices with the followers' replies.
  // `high_point` must outlive the hooks.
  void use_reply_cuts(const Milp& high_point, std::vector<FollowerShape> shapes);

  const char* name() const override { return "kkt"; }
  bool enter(NodeSolver& node) override;
  void refine(NodeSolver& node, std::span<double> point) override;
  bool separate(NodeSolver& node, std::span<const double> point) override;
  bool prefers_fixing(const NodeSolver& /*node*/) override { return fixing_first_; }
  bool can_clone() const override { return true; }
  std::unique_ptr<TreeHooks> clone(const NodeSolver& node, Budget& budget) const override;
  double work() const override;

 private:
  bool cut_with_replies(NodeSolver& node, std::span<const double> point);
  bool ask_followers(NodeSolver& node, std::span<const double> point);
  bool try_every_choice(NodeSolver& node);
  bool try_choice(NodeSolver& node);
  Tree& fresh_piece(const Milp& milp);
  const Outcome& solve_piece(NodeSolver& node, std::int64_t node_limit);

  const KktSystem& system_;
  const Milp* high_point_ = nullptr;
  Query query_;
  Budget& budget_;
  std::deque<ConvexFollower> followers_;
  std::deque<LinearFollower> linear_followers_;
  std::vector<ReplyCuts> reply_cuts_;
  std::vector<int> linking_;

  bool fixing_first_ = false;
  bool replies_decide_objective_ = false;  // given the linking variables
  std::vector<int> linking_rows_;          // those that hold nothing else
  std::unique_ptr<Tree> piece_;            // the same problem, solved under further bounds
  std::set<std::vector<bool>> tried_;
  Backoff asking_;
  Backoff asking_at_choices_;  // where the linking variables are whole
  std::vector<double> point_;
};

}  // namespace stackel
