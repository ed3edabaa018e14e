#pragma once

#include <deque>

#include "single_level/solve_globally.h"
#include "single_level/split_problem.h"

namespace stackel {

/// Answers a query on a split problem by solving each piece alone.
class PiecewiseSolver {
 public:
  explicit PiecewiseSolver(std::unique_ptr<SplitProblem> split);

  /// `box` must fix the parameters.
  Outcome solve(std::span<const Interval> box, const Query& query, Budget& budget, const SpatialHints& hints);

 private:
  void solve_piece(std::size_t k, std::span<const Interval> box, const Query& query, Budget& budget,
                   std::span<const double> start);
  Outcome total(std::span<const Interval> box) const;

  std::unique_ptr<SplitProblem> split_;
  std::deque<GlobalSolver> solvers_;
  std::vector<Outcome> outcomes_;
};

}  // namespace stackel
