#pragma once

#include "methods/sandwich/bilevel_descent.h"
#include "methods/sandwich/inner_bounds.h"
#include "methods/sandwich/outer_lower.h"
#include "methods/sandwich/outer_upper.h"

namespace stackel {

/// All the work on one node that needs no sight of the tree. Each thread has its own.
class NodeBounder {
 public:
  struct News {
    std::vector<double> point;
    double objective = kInfinity;
    double discarded_bound = kInfinity;

    STACKEL_FIELDS(point, objective, discarded_bound)
  };

  NodeBounder(Bilevel& bilevel, const Box& root);

  InnerBounds& inner() { return inner_; }
  /// Bounds the node from below, and asks the followers at its points, for as long as their replies cut.
  /// `covers` may be empty, if the followers are solved over their whole space.
  void bound_outer(TreeNode& node, std::vector<Cover> covers);

  const OuterUpper& best() const { return upper_; }
  /// The lowest objective in the parts that boxes were shrunk by.
  double discarded_bound() const { return discarded_bound_; }
  News news() const { return {upper_.point(), upper_.objective(), discarded_bound_}; }
  void hear(const News& news);

 private:
  bool shrink(TreeNode& node);
  bool probe(TreeNode& node, const std::vector<double>& point);
  void cap_at_single_choice(TreeNode& node);
  void probe_around(TreeNode& node);
  std::span<const Box> parts_at(std::span<const double> point) const;

  Bilevel& bilevel_;
  const SandwichSettings& settings_;
  Box root_;
  InnerBounds inner_;
  OuterLower lower_;
  OuterUpper upper_;
  BilevelDescent descent_;
  std::vector<Cover> covers_;
  double discarded_bound_ = kInfinity;
  bool near_miss_ = false;
};

}  // namespace stackel
