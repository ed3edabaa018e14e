#pragma once

#include <span>
#include <vector>

#include "single_level/milp/tree.h"

namespace stackel {

// One branching: a column is driven into a range. For a side of a pair, that range is one of its bounds.
struct Drive {
  int column;
  double lower;
  double upper;
  int pair;  // -1 for integrality

  double miss(std::span<const double> point) const {
    return std::max({0.0, lower - point[column], point[column] - upper});
  }

  STACKEL_FIELDS(column, lower, upper, pair)
};

// The paper's alpha and beta.
struct Penalties {
  double integrality;
  double complementarity;

  STACKEL_FIELDS(integrality, complementarity)
};

// Problem (6) of the paper for any node. The feasible set is the same in all of them, so one solver serves
// them all, each from the last one's basis. A binary is driven by a cost on itself, as in the paper. A
// general integer is tied to its range by a row with two elastic columns, which carry the cost.
class PenalisedProblem {
 public:
  PenalisedProblem(const Milp& milp, bool penalise_integers, bool with_objective);

  // The objective and the bound include the penalties; the point may have more columns than the MILP.
  const Outcome& solve(std::span<const Drive> drives, const Penalties& penalties, Query query,
                       Budget& budget);
  // After `unbounded`: the point and the ray of the relaxation.
  Lp& lp() { return tree_.lp(); }
  double work() const { return tree_.total_work(); }

 private:
  const Milp& milp_;
  bool with_objective_;
  std::vector<int> elastic_row_;  // by column; its two elastic columns follow from the row's number
  std::vector<double> costs_;
  Tree tree_;
  Outcome outcome_;
};

}  // namespace stackel
