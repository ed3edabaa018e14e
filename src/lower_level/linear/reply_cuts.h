#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "lower_level/linear/intersection_cut.h"
#include "lower_level/linear/linear_follower.h"

namespace stackel {

// Cuts from a known reply: wherever it is feasible, the follower does at least as well. M. Fischetti,
// I. Ljubić, M. Monaci and M. Sinnl, "A new general-purpose algorithm for mixed-integer bilevel linear
// programs" (2017).
class ReplyCuts {
 public:
  explicit ReplyCuts(LinearFollower& follower) : follower_(follower) {}

  void remember(std::shared_ptr<const Reply> reply);
  void learn_from(const ReplyCuts& other) { memory_ = other.memory_; }
  // The cut at the LP's vertex from the most promising of the remembered replies.
  std::optional<Cut> from_memory(NodeSolver& node);
  // An upper bound on the follower's objective, from a reply that is feasible throughout the node.
  std::optional<Cut> value_bound(NodeSolver& node, double below, Budget& budget);

 private:
  Cut at_most(const Reply& reply) const;

  LinearFollower& follower_;
  IntersectionCut intersection_;
  std::vector<std::shared_ptr<const Reply>> memory_;  // the most recently useful last
  std::vector<double> at_vertex_;
  std::vector<double> least_;
};

// The least value of a row over the node's box.
double least_in_node(const SparseRows& rows, int row, const NodeSolver& node);

}  // namespace stackel
