#pragma once

#include "evaluate/point_evaluator.h"
#include "single_level/spatial/hints.h"
#include "single_level/spatial/lp_bounder.h"

namespace stackel {

/// How to divide a region: a slot's range in two, or a disjunction into one alternative and the rest.
struct Split {
  int slot = -1;
  Interval first;
  Interval second;
  int disjunction = -1;
  int alternative = -1;

  bool exists() const { return slot >= 0 || disjunction >= 0; }
};

/// The violation of an alternative at the evaluator's point. A strict one that holds only as an equality is
/// violated.
double violation_of(const TapeAlternative& alternative, const PointEvaluator& evaluator);

/// Where to cut a range, as near to `wanted` as leaves both parts a fair share. NaN if it cannot be cut.
double cutting_point(Interval range, double wanted);

/// Picks the split that most repairs the relaxation's solution.
class RegionBrancher {
 public:
  explicit RegionBrancher(const CompiledProblem& problem);

  /// Widths are measured against the root's.
  void reset(const Region& root, const BranchingRules& rules);
  /// The variables that some nonlinear operation depends on.
  const std::vector<int>& nonlinear_variables() const { return nonlinear_variables_; }

  /// `point` is the relaxation's solution, or the region's centre if it has none.
  Split choose(const Region& region, const Propagator& propagator, const LpBounder& bounder,
               std::span<const double> point);

 private:
  Split on_disjunction(const Region& region, const Propagator& propagator, double least_violation) const;
  Split before_deciding(const Region& region) const;
  Split on_integer(const Region& region, std::span<const double> point) const;
  Split on_break(const Region& region, const Propagator& propagator) const;
  Split on_variable(const Region& region, int variable, double wanted) const;
  Split on_widest(const Region& region, const Propagator& propagator, std::span<const double> point) const;
  void score_violations(const Region& region, const Propagator& propagator, const LpBounder& bounder);
  void spread_scores(const Region& region);
  double relative_width(const Region& region, int slot) const;

  const CompiledProblem& problem_;
  const Tape& tape_;
  PointEvaluator evaluator_;
  std::vector<Interval> root_;
  std::vector<int> nonlinear_variables_;
  std::vector<double> weights_;
  BranchingRules rules_;
  std::vector<double> scores_;
  std::vector<double> errors_;
};

}  // namespace stackel
