#pragma once

#include "evaluate/compiled_problem.h"
#include "evaluate/hessian_evaluator.h"

namespace stackel {

/// Settles the regions around a minimum that no row holds in place. Relaxations close in on such a minimum
/// only a level of the tree at a time; but where the objective is convex, its tangent plane there is exact.
class ConvexBounder {
 public:
  explicit ConvexBounder(const CompiledProblem& problem);

  /// A lower bound on the objective over the box, rows ignored; minus infinity unless it is proved convex in
  /// a few variables. Newton's method sharpens the bound until it reaches `cutoff`.
  double bound(std::span<const Interval> box, double cutoff);
  /// After a finite bound: where that ended.
  const std::vector<double>& point() const { return point_; }

 private:
  bool take_newton_step(std::span<const Interval> box);

  const CompiledProblem& problem_;
  HessianEvaluator evaluator_;
  std::vector<int> free_;
  std::vector<double> point_;
  std::vector<Interval> at_point_;
};

}  // namespace stackel
