#pragma once

#include <memory>
#include <span>

#include "evaluate/interval.h"
#include "model/problem.h"
#include "search/budget.h"

namespace stackel {

/// A local solver for one problem, compiled once and run from many starts over many boxes. It ignores
/// integrality and disjunctions, and proves nothing: a failure does not mean that the problem is infeasible.
class LocalNlp {
 public:
  explicit LocalNlp(const Problem& problem);
  /// A solver for another thread.
  LocalNlp(const LocalNlp& other);
  ~LocalNlp();

  struct Result {
    double objective = kInfinity;
    double violation = kInfinity;  // the largest, over the rows
  };

  /// Descends from `point` within `box` (an interval for each unknown), and leaves the point reached there.
  Result solve(std::span<const Interval> box, std::span<double> point, Budget& budget);

  /// Estimates of the rows' multipliers at the last point, positive where an upper bound binds:
  /// the gradient of the objective plus the multipliers times the rows' gradients vanishes off the box's
  /// faces.
  std::span<const double> multipliers();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace stackel
