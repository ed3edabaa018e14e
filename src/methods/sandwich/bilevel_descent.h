#pragma once

#include "methods/sandwich/outer_lower.h"
#include "methods/sandwich/outer_upper.h"

namespace stackel {

/// Looks for points without regard to bounds, so that a search which cannot finish still has a good one. From
/// a choice and its replies, a local solver moves the leader along the followers' stationary points. The
/// followers are asked again there, and the step is halved where they have turned to another optimum.
class BilevelDescent {
 public:
  BilevelDescent(Bilevel& bilevel, const Box& root, OuterLower& lower, OuterUpper& upper)
      : bilevel_(bilevel), root_(root), lower_(lower), upper_(upper) {}

  /// Notes that a node was bounded, and descends ever more rarely once the search has proved hard.
  void after(const TreeNode& node);

 private:
  std::vector<double> scattered();
  bool answer(std::vector<double>& point, const TreeNode& node);
  void descend(std::vector<double> point, const TreeNode& node);

  Bilevel& bilevel_;
  Box root_;
  OuterLower& lower_;
  OuterUpper& upper_;
  double difficulty_ = 0;
  int rounds_ = 0;
  int starts_ = 0;
};

}  // namespace stackel
