#pragma once

#include "methods/sandwich/bilevel.h"
#include "methods/sandwich/node.h"

namespace stackel {

/// The outer lower bounding problem: the leader's objective over both levels' constraints, with the
/// follower's optimality relaxed to its best inner upper bound, its stationarity conditions and the node's
/// response cuts.
class OuterLower {
 public:
  explicit OuterLower(Bilevel& bilevel);

  /// Raises the node's outer lower bound, to at least `cutoff` if the node holds nothing below it, and sets
  /// its point. Tangents are drawn at `best`, which may be empty.
  void bound(TreeNode& node, double cutoff, std::span<const double> best = {});
  /// Did the last bound's search end at its node limit?
  bool ran_out() const { return ran_out_; }
  /// A local optimum near the point, with the followers only stationary; empty if none is found.
  std::vector<double> descend(std::vector<double> point);
  /// After `bound`: shrinks the node's outer box. Returns whether a linking variable's range shrank by much.
  bool shrink(TreeNode& node, double cutoff);

  /// Turns a follower's reply, a point of that level, into cuts for the node and its descendants.
  /// Returns whether they cut off the node's point.
  bool learn(TreeNode& node, int follower, const std::vector<double>& reply);

 private:
  std::vector<Disjunction> cuts_from(const Lesson& lesson, const TreeNode& node, Graph& graph);
  std::vector<double> models_point(std::vector<double> point) const;
  Box box_for(const TreeNode& node) const;
  Query query_for(const TreeNode& node, double cutoff) const;

  Bilevel& bilevel_;
  Problem problem_;
  std::optional<Spatial> without_cuts_;
  std::optional<Spatial> with_cuts_;
  Spatial* last_ = nullptr;
  bool ran_out_ = false;
};

}  // namespace stackel
