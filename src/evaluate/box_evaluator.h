#pragma once

#include "evaluate/taylor_evaluator.h"

namespace stackel {

/// Encloses one operation of a tape, given the ranges of the slots before it. Empty if an operand's range is.
Interval enclose_slot(const Tape& tape, int slot, std::span<const Interval> ranges);

/// Rigorous enclosures of a tape's formulas and their gradients over a box.
class BoxEvaluator {
 public:
  explicit BoxEvaluator(const Tape& tape);

  /// `box` begins with an interval for each variable.
  void move_to(std::span<const Interval> box);
  void move_to(std::span<const double> point);
  /// Only over the convex part of the box that `taylor` describes by its models of the variables.
  void move_to(std::span<const Interval> box, TaylorEvaluator& taylor);

  /// Encloses the values where the formula is defined; empty if that is nowhere.
  Interval range(int slot) const { return ranges_[slot]; }
  /// Is the formula defined and continuous on the whole box?
  bool is_defined(int slot) const { return defined_[slot] != 0; }

  /// For a function that is defined on the whole box: its gradient, indexed by slot and valid until the next
  /// call. Only the entries of the function's own variables are set.
  std::span<const Interval> gradient(const TapeFunction& function);

 private:
  void evaluate(TaylorEvaluator* taylor = nullptr);

  const Tape& tape_;
  std::vector<Interval> ranges_;
  std::vector<char> defined_;
  std::vector<Interval> adjoints_;
};

}  // namespace stackel
