#pragma once

#include "methods/sandwich/bilevel.h"
#include "methods/sandwich/node.h"

namespace stackel {

/// Bounds on the follower's objective over a node, with several followers treated as one.
class InnerBounds {
 public:
  explicit InnerBounds(Bilevel& bilevel);

  /// Raises the node's inner lower bound; to infinity if it holds no feasible reply.
  void bound_below(TreeNode& node);
  /// Lowers the node's inner upper bounds.
  void bound_above(TreeNode& node);

 private:
  Query query() const;
  std::optional<std::vector<double>> reply_at(const Box& box, std::span<const double> choice);
  double along_central_reply(const Box& box);
  double stationary_maximum(const Box& box);
  double extend_to_every_choice(const Box& box, double stationary);
  double robust_minimum(const Box& box);
  double max_min(const Box& box, double ceiling);

  Bilevel& bilevel_;
  LowerLevel& follower_;
  std::optional<Spatial> auxiliary_;  // the stationary or the robust problem
};

}  // namespace stackel
