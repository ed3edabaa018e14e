#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lower_level/linear/intersection_cut.h"
#include "lower_level/linear/linear_follower.h"

namespace stackel {

// Cuts from a step that improves the follower's objective: no optimal reply leaves room for it. The steps are
// unit changes of a few variables, and those learnt from the follower's replies.
class DirectionCuts {
 public:
  explicit DirectionCuts(const LinearFollower& follower);

  // Remembers the step from the follower's part of an integral point to a better reply.
  void learn(std::span<const double> point, const Reply& reply);
  void learn_from(const DirectionCuts& other) { learnt_ = other.learnt_; }
  // As in `Lp::work`.
  double work() const { return work_; }
  // The cut at the LP's vertex from the step that fits there with most room to spare.
  std::optional<Cut> separate(NodeSolver& node);

 private:
  struct Move {
    int column;  // the follower's own numbering
    double amount;
  };
  struct Step {
    std::vector<Move> moves;
    std::vector<double> changes;  // by side
  };

  void measure(const NodeSolver& node, std::span<const double> vertex);
  void extend(size_t first, int depth, int most_depth, double cost);
  bool consider(std::span<const Move> moves, const double* changes);
  double bound_escape(const Move& move) const;
  bool can_escape(const Move& move) const;
  std::optional<Cut> build(NodeSolver& node);

  const LinearFollower& follower_;
  int sides_;
  std::vector<double> columns_;  // the own parts as a dense matrix, by column; empty if too large
  std::vector<double> inverse_norms_;
  double least_gain_ = 0;
  std::vector<Step> learnt_;
  double work_ = 0;

  // The state of one separation.
  std::vector<double> activities_;
  std::vector<double> most_loss_;  // how far a side may fall with the vertex still inside
  std::vector<double> least_;
  std::vector<int> tightest_first_;
  std::vector<double> values_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  std::vector<Move> units_;  // the unit moves that the bounds allow, by ascending cost
  std::vector<Move> path_;
  std::vector<double> sums_;  // the changes of the sides along the path, by depth
  Step best_;
  double best_room_ = 0;
  IntersectionCut intersection_;
};

}  // namespace stackel
