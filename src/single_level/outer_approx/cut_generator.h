#pragma once

#include <span>
#include <vector>

#include "evaluate/point_evaluator.h"
#include "single_level/outer_approx/lifting.h"

namespace stackel {

/// A supporting hyperplane of one convex term: the curves are numbered first, then the general terms.
struct Linearisation {
  Cut cut;
  int term;
};

/// How far a term may exceed its column without being cut off.
struct Slack {
  double absolute;
  double relative;
};

/// Linearises a lifted problem's terms, for all four methods. Points have a value for each column. Each cut
/// is loosened by the rounding errors in its constant.
class CutGenerator {
 public:
  CutGenerator(const Problem& problem, const LiftedProblem& lifted);

  int term_count() const { return static_cast<int>(lifted_.curves.size() + lifted_.general.size()); }

  /// Sets the added columns to the values of their formulas.
  void complete(std::span<double> point);

  /// A few tangents of each term, spread over its range.
  void initial(std::vector<Linearisation>& cuts);
  /// Cuts that remove the point.
  void separate(std::span<const double> point, Slack slack, std::vector<Linearisation>& cuts);
  /// Every term's tangent at the point.
  void linearise(std::span<const double> point, std::vector<Linearisation>& cuts) {
    separate(point, {-kInfinity, 0}, cuts);
  }

  /// Half the Hessian of the sum of the terms, each with its weight.
  std::vector<QuadraticCost> curvature(std::span<const double> point, std::span<const double> weights);

 private:
  void separate_general(int index, std::span<const double> point, Slack slack,
                        std::vector<Linearisation>& cuts);
  std::optional<Cut> general_tangent(int index, double steepest);
  void move_into_box(std::span<const double> point);

  const LiftedProblem& lifted_;
  Tape tape_;
  PointEvaluator evaluator_;
  std::vector<TapeFunction> functions_;  // of the general terms
  std::vector<double> at_;               // where the evaluator is
  std::vector<double> anchor_;           // an inner point, from which to approach a term's singular ones
};

}  // namespace stackel
