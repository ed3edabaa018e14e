#pragma once

#include "search/budget.h"
#include "subsolvers/nlp/local_problem.h"

namespace stackel {

/// The constraints that bind at a near-optimal point, and Newton's method on the optimality conditions they
/// define. It reaches full precision where a quasi-Newton method stops early, flat minima such as (y - 1)^4
/// included.
class ActiveSet {
 public:
  /// Reads off what binds at `point`, which it goes on to use. The problem must outlive it.
  ActiveSet(const LocalProblem& problem, std::span<double> point);

  /// Moves the point to the nearby local minimum. The caller checks that it is still feasible and no worse.
  void refine(Budget& budget, int most_steps = 120);

  /// The variables that are not on a face of the box, ascending.
  const std::vector<int>& free_variables() const { return free_; }
  /// The binding rows, and the value at which each binds.
  const std::vector<int>& rows() const { return rows_; }
  const std::vector<double>& targets() const { return targets_; }
  /// For each of rows(); positive where an upper bound binds.
  const std::vector<double>& multipliers() const { return multipliers_; }

  /// The rates at which the minimum's free variables move, for each of some fixed variables, ascending.
  std::vector<std::vector<double>> sensitivities(std::span<const int> parameters);

 private:
  void linearise();
  void factorise();
  std::vector<double> lagrangian_hessian_column(int variable);
  std::vector<double> newton_step(std::vector<double> gradient, std::vector<double> residual) const;
  void step_along_rows(std::vector<double> gradient, std::vector<double>& step) const;
  bool take_step(const std::vector<double>& step);
  bool release_one();

  const LocalProblem& problem_;
  std::span<double> point_;
  std::vector<int> movable_;
  std::vector<int> free_;
  std::vector<int> rows_;
  std::vector<double> targets_;

  std::vector<double> gradient_;
  Matrix jacobian_;  // its rows scaled by row_factors_
  std::vector<double> row_factors_;
  std::vector<double> multipliers_;
  bool factorised_ = false;
  Matrix hessian_;
  Matrix directions_;  // the reduced Hessian's eigenvectors, as columns over the free variables
  std::vector<double> curvatures_;
};

}  // namespace stackel
