#pragma once

#include <memory>
#include <vector>

#include "model/problem.h"

namespace stackel {

/// A problem whose free unknowns fall into groups that share no row and no term of the objective. Its minimum
/// is the sum of the groups' minima.
struct SplitProblem {
  struct Piece {
    Problem problem;
    std::vector<int> positions;  ///< of its unknowns among the whole problem's; it has the parameters it uses
  };

  Graph graph;
  std::vector<Piece> pieces;  ///< at least two, on `graph`
};

/// Null if the problem does not split. `is_free` is by unknown, and the others are parameters. The problem
/// must have no disjunctions.
std::unique_ptr<SplitProblem> split_problem(const Problem& problem, const std::vector<char>& is_free);

}  // namespace stackel
