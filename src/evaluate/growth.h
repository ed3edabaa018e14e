#pragma once

#include "evaluate/tape.h"

namespace stackel {

/// Encloses formulas where a variable runs off to infinity and plain intervals give infinity minus infinity.
/// Each slot is written as a power of that variable's size times an interval, so the fastest-growing term of
/// a sum is seen to outweigh the rest.
class GrowthEvaluator {
 public:
  explicit GrowthEvaluator(const Tape& tape) : tape_(tape), forms_(tape.size()) {}

  /// The function's range, given the slots' ranges. The variable's must not contain zero.
  Interval enclose(const TapeFunction& function, int variable, std::span<const Interval> ranges);

 private:
  struct Form {
    double degree;
    Interval factor;
  };

  static Form exponential(const Form& exponent, Interval size);
  Form form_of(int slot, Interval size, std::span<const Interval> ranges) const;

  const Tape& tape_;
  std::vector<Form> forms_;
};

}  // namespace stackel
