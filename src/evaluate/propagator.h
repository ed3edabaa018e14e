#pragma once

#include <optional>

#include "evaluate/box_evaluator.h"
#include "evaluate/compiled_problem.h"
#include "evaluate/growth.h"

namespace stackel {

/// A part of a problem's search space: a range for every slot of its tape, and the alternatives still
/// possible.
struct Region {
  std::vector<Interval> ranges;
  std::vector<char> possible;  // for each alternative of each disjunction, in order

  STACKEL_FIELDS(ranges, possible)
};

/// Shrinks regions without losing a feasible point whose objective is at most a cutoff.
class Propagator {
 public:
  explicit Propagator(const CompiledProblem& problem);

  /// Makes `region` the whole of `box`.
  void start(std::span<const Interval> box, Region& region) const;

  /// Forward-backward propagation until it stalls. False if no point is left.
  bool propagate(Region& region, double cutoff);

  /// After `propagate`: contracts by each nonlinear function's mean-value form, which unlike propagation is
  /// exact to second order. With `use_monotonicity`, a variable that gains everywhere from moving one way is
  /// fixed at that end; this keeps an optimum, not every point. False if no point is left.
  bool contract(Region& region, bool use_monotonicity);

  /// After `propagate`: the rows that must hold, those of disjunctions with one alternative left included.
  const std::vector<const TapeRow*>& enforced() const { return enforced_; }
  /// After `propagate`: does the objective or an enforced row depend on this slot? Others may be undefined.
  bool is_needed(int slot) const { return needed_[slot] != 0; }
  /// After `propagate`: the disjunctions with several alternatives left.
  const std::vector<int>& undecided() const { return undecided_; }
  /// The position of a disjunction's first alternative in Region::possible.
  int first_alternative(int disjunction) const { return first_alternative_[disjunction]; }
  /// Has the last call shrunk anything noticeably?
  bool progressed() const { return progressed_; }

 private:
  bool enforce(const TapeRow& row, Region& region);
  bool settle_disjunctions(Region& region);
  bool forward(std::span<Interval> ranges);
  bool backward(std::span<Interval> ranges);
  bool backward_sum(int slot, std::span<Interval> ranges);
  bool backward_extremum(int slot, std::span<Interval> ranges);
  bool narrow(int slot, Interval range, std::span<Interval> ranges);
  bool mean_value(const TapeFunction& function, std::span<const Interval> slopes, std::span<Interval> ranges);
  bool bound_growth(const TapeFunction& function, std::span<Interval> ranges);
  void block_directions(const TapeFunction& function, std::span<const Interval> slopes, Interval allowed);
  void fix_monotone(std::span<Interval> ranges);

  const CompiledProblem& problem_;
  const Tape& tape_;
  std::vector<int> first_alternative_;
  std::vector<const TapeRow*> enforced_;
  std::vector<int> undecided_;
  std::vector<char> needed_;
  std::vector<char> restricted_;  // the slot's range says more than its operands' do
  std::vector<char> blocked_;     // for each variable, the directions in which a move may do harm
  std::vector<Interval> partial_sums_;
  std::vector<double> centre_;
  BoxEvaluator over_box_;
  BoxEvaluator at_centre_;
  GrowthEvaluator growth_;
  bool progressed_ = false;
};

/// The problem's box after propagation; nothing if that proves it infeasible.
std::optional<std::vector<Interval>> propagated_box(const Problem& problem);

/// Has the problem a logarithm or a pole, and do the point's integers and pairs leave nothing feasible? Then
/// a point that leans on a tolerance could have any value, as where a big-M row keeps a logarithm's operand
/// at zero.
bool leans_into_a_domain(const CompiledProblem& problem, std::span<const Interval> box,
                         std::span<const double> point);

}  // namespace stackel
