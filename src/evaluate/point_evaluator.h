#pragma once

#include "evaluate/tape.h"
#include "model/tolerances.h"

namespace stackel {

/// The first and second derivative of a unary operation at `a`, where it has the given value.
double first_derivative(Op op, double a, double value, double exponent);
double second_derivative(Op op, double a, double value, double exponent);

/// Values and derivatives of a tape's formulas at one point, in plain floating point.
class PointEvaluator {
 public:
  explicit PointEvaluator(const Tape& tape);

  void move_to(std::span<const double> point);
  /// NaN where the formula is undefined.
  double value(int slot) const { return values_[slot]; }

  /// The gradient, indexed by slot and valid until the next derivative is taken. Only the entries of the
  /// function's own variables are set.
  std::span<const double> gradient(const TapeFunction& function);
  /// The Hessian's column for one variable, likewise.
  std::span<const double> hessian_column(const TapeFunction& function, int variable);

  /// What rounding can do to the function's value, beside a limit on it. It may take a derivative.
  Rounding rounding(const TapeFunction& function, double limit = 0);
  /// How far the value lies outside `range`, beyond a search's rounding. Infinite where it is undefined.
  double excess(const TapeFunction& function, Interval range);

 private:
  void add_terms(int slot, double coefficient, Rounding& rounding) const;
  struct Partials {
    double a = 0;
    double b = 0;
  };
  Partials partials(int slot) const;
  void push_tangents(const TapeFunction& function, int variable);

  const Tape& tape_;
  std::vector<double> values_;
  std::vector<double> adjoints_;
  std::vector<double> tangents_;
  std::vector<double> adjoint_tangents_;
};

}  // namespace stackel
