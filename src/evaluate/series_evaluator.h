#pragma once

#include "evaluate/monomial_basis.h"
#include "evaluate/tape.h"

namespace stackel {

/// Taylor models of high order in a tape's first few variables. Each slot is a polynomial over a box, to
/// within an error, wherever it is defined. Terms that nearly cancel, as a function and its fit do, cancel
/// in the coefficients. `TaylorEvaluator` is its counterpart for many symbols and a low order.
class SeriesEvaluator {
 public:
  /// At most MonomialBasis::kMostSymbols variables vary; the others count as intervals.
  SeriesEvaluator(const Tape& tape, int symbols);

  struct Enclosure {
    Interval range;                  // empty if the function is defined nowhere in the box
    MonomialBasis::BySymbol lowest;  // a guess at its minimiser
    MonomialBasis::BySymbol blames;  // each variable's part in the polynomial's curvature
    double variation = 0;            // of the polynomial
    double error = 0;
    unsigned blurred = 0;  // a bit for each variable whose width adds to the error
  };
  /// The range's lower end is the sharp one. `box` is bounded, and has an interval for each variable.
  Enclosure enclose(const TapeFunction& function, std::span<const Interval> box);

 private:
  static constexpr int kHighestOrder = 10;

  struct Series {
    std::vector<double> coefficients;  // those beyond `degree` are not set
    int degree = 0;
    double error = 0;
    double variation = 0;  // bounds the sum of the coefficients' sizes, without the constant
    unsigned uses = 0;
    unsigned blurred = 0;

    double size() const { return std::abs(coefficients[0]) + variation; }
  };

  static int order_for(int symbols);
  static void set_constant(Series& target, Interval value);
  static void add_constant(Series& target, Interval value);
  void set_variable(int slot, Interval range);
  void raise_degree(Series& target, int degree) const;
  void measure(Series& target) const;
  void add(Series& target, const Series& source, Interval factor) const;
  void multiply(Series& target, const Series& a, const Series& b) const;
  void raise(Series& target, const Series& base, int exponent);
  bool compose(Series& target, int operand, Op op, double exponent);
  bool expand(int slot);
  bool evaluate(int slot);

  const Tape& tape_;
  MonomialBasis basis_;
  std::vector<Series> series_;
  std::vector<Interval> ranges_;
  Series offset_;
  Series product_;
  Series reciprocal_;
};

}  // namespace stackel
