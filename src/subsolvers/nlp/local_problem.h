#pragma once

#include "evaluate/compiled_problem.h"
#include "evaluate/point_evaluator.h"
#include "subsolvers/nlp/dense_algebra.h"

namespace stackel {

/// A smooth problem on a tape, as the local solvers see it. They share one evaluator.
struct LocalProblem {
  PointEvaluator& evaluator;
  const TapeFunction& objective;
  std::span<const TapeRow* const> rows;
  std::span<const Interval> box;

  /// The largest violation of a row at the evaluator's point, beyond rounding.
  double violation() const;
  /// The variables that the box does not fix and that some formula uses.
  std::vector<int> free_variables() const;
  /// The gradients of some of the rows at the evaluator's point, by ascending `variables`, with poles made
  /// finite.
  Matrix jacobian(std::span<const int> row_indices, std::span<const int> variables) const;
  void write_gradient(const TapeFunction& function, std::span<const int> variables, double* out) const;
};

std::vector<const TapeRow*> pointers_to(const std::vector<TapeRow>& rows);

/// Scales each row of `matrix` to a largest entry of one, and returns the factors.
std::vector<double> normalise_rows(Matrix& matrix);

/// Moves `point` onto the rows by the shortest Gauss-Newton steps. Returns the violation that remains.
double project(const LocalProblem& problem, std::span<double> point);

}  // namespace stackel
