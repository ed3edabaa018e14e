#pragma once

#include "single_level/milp/cuts/separators.h"

namespace stackel {

/// Makes mixed-integer rounding cuts from weighted sums of rows. H. Marchand and L. Wolsey, "Aggregation and
/// mixed integer rounding to solve MIPs" (2001).
///
/// The variables are the columns, followed by the rows' activities. Any weighted sum of "row minus its
/// activity" is zero, so the weights need not be accurate. Measured from their bounds, the variables turn it
/// into `a . t <= b` with `t >= 0`. If `f` is the fraction of `b`, then `g . t <= floor(b)`, where
/// `g = floor(a) + max(0, fraction(a) - f) / (1 - f)` for a whole `t`, and `min(0, a) / (1 - f)` for any
/// other.
class Rounder {
 public:
  explicit Rounder(const Separation& separation);

  void clear() { sum_.clear(); }
  void add_row(int row, double weight);
  const LinearSum& sum() const { return sum_; }
  /// How far the point is from the variable's nearer bound.
  double room(int variable) const;
  /// Offers the deepest cut that it finds from `sign * sum() <= 0`. Returns whether the point violates one.
  bool round(double sign);

 private:
  struct Variable {
    Interval range;
    double value;
    bool whole;
  };
  /// The variable is `origin + direction * t`.
  struct Term {
    int variable;
    Interval coefficient;  // of the variable
    double origin;
    double direction;
  };

  bool choose_origins(double sign);
  void flip(Term& term) const;
  /// An estimate of the point's distance from the cut, if the inequality is first multiplied by `factor`.
  double depth(double factor) const;
  double choose_factor() const;
  void offer(double factor);

  const Separation& separation_;
  std::vector<Variable> variables_;
  std::vector<Term> terms_;
  LinearSum sum_;
  LinearSum cut_;
};

}  // namespace stackel
