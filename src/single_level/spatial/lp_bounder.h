#pragma once

#include "evaluate/relaxation.h"
#include "search/backoff.h"
#include "search/budget.h"
#include "subsolvers/lp/lp.h"

namespace stackel {

/// Bounds the objective, and the variables, over a region's linear relaxation.
class LpBounder {
 public:
  explicit LpBounder(const CompiledProblem& problem);

  /// Forgets which ends were worth optimising.
  void reset();
  /// Takes that over from another.
  void pace_like(const LpBounder& other) { pacing_ = other.pacing_; }
  /// Later relaxations get tangents at this point; at none if it is empty.
  void set_touching_point(std::span<const double> point);

  /// A proven lower bound on the objective over the propagated region, at least `cutoff` if it holds nothing
  /// below.
  double bound(const Region& region, const Propagator& propagator, double cutoff, int rounds, Budget& budget);

  /// After `bound`: shrinks the region by reduced costs. Returns whether a range shrank noticeably.
  bool tighten_by_reduced_costs(Region& region, double cutoff);
  /// After `bound`: minimises and maximises each of the slots, and leaves a range empty if nothing is
  /// feasible. Ends that seldom move are seldom tried. Returns whether a range shrank noticeably.
  bool tighten_by_optimising(Region& region, std::span<const int> slots, Budget& budget);

  /// As Lp::work.
  double work() const { return lp_.work(); }

  /// Whether the last `bound` found a solution of the relaxation.
  bool has_solution() const { return !solution_.empty(); }
  /// What that solution takes a slot's value to be.
  double value(int slot) const { return relaxation_.value(slot, solution_); }
  bool has_column(int slot) const { return relaxation_.column_of(slot) >= 0; }
  /// How strongly the bound depends on the relaxation of a slot, for each unit of its value.
  double weight(int slot) const { return weights_[slot]; }
  /// A direction in the variables along which the relaxation is unbounded; empty if it is not.
  const std::vector<double>& ray() const { return ray_; }

 private:
  void load_new_rows();
  LpStatus solve(double cutoff, Budget& budget);
  void set_objective(int slot);
  void record_solution(LpStatus status);
  bool shrink(Region& region, int column, Interval scaled);

  const CompiledProblem& problem_;
  Relaxation relaxation_;
  PointEvaluator touching_;
  bool touches_ = false;
  Lp lp_;
  std::vector<double> costs_;
  Interval offset_;
  double cost_scale_ = 1;
  LpStatus status_ = LpStatus::failed;
  std::vector<double> solution_;
  std::vector<double> weights_;
  std::vector<double> ray_;
  std::vector<char> reached_;    // for each column, the ends that some solution has touched
  std::vector<Backoff> pacing_;  // for each end of each slot
};

}  // namespace stackel
