#pragma once

#include "evaluate/tape.h"

namespace stackel {

/// Taylor models on a tape. Each slot is a quadratic polynomial in a few symbols that range over [-1, 1],
/// plus a remainder interval. Where variables move together, or terms cancel, this is far tighter than
/// intervals. With many symbols the polynomials are linear.
class TaylorEvaluator {
 public:
  TaylorEvaluator(const Tape& tape, int symbols);

  /// A slot whose value is in `remainder`, and that depends on no symbol so far.
  void reset(int slot, Interval remainder);
  /// Adds `coefficient` times a symbol to a variable; the coefficient may have been rounded once.
  void add_symbol(int slot, int symbol, double coefficient);

  /// Encloses a slot that is defined throughout, given enclosures of it and of the slots before it.
  Interval evaluate(int slot, std::span<const Interval> ranges);
  /// Encloses a linear combination of evaluated slots.
  Interval combine(std::span<const Term> terms);

 private:
  /// Bounds on the size of a model's linear and of its quadratic part.
  struct Reach {
    double linear = 0;
    double quadratic = 0;

    double total() const { return linear + quadratic; }
  };

  double* coefficients(int slot) { return coefficients_.data() + static_cast<std::size_t>(slot) * width_; }
  void measure(int slot);
  Interval range(int slot);
  void add(int target, int source, Interval factor);
  void multiply(int target, int a, int b);
  void expand(int target, int operand, Op op, double exponent, Interval domain);

  const Tape& tape_;
  int symbols_;
  int width_;  // the linear coefficients, and then those of each symbol times itself and the later ones
  std::vector<double> coefficients_;
  std::vector<Interval> remainders_;
  std::vector<Reach> reaches_;
};

}  // namespace stackel
