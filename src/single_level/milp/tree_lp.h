#pragma once

#include "single_level/milp/cut_pool.h"
#include "single_level/milp/domain.h"

namespace stackel {

/// A MILP and its relaxation, which are changed together, and the relaxation's cuts.
class TreeLp {
 public:
  explicit TreeLp(Milp milp);
  TreeLp(const TreeLp&) = delete;

  const Milp& milp() const { return milp_; }
  Lp& lp() { return lp_; }
  const Lp& lp() const { return lp_; }
  CutPool& cuts() { return cuts_; }
  const CutPool& cuts() const { return cuts_; }

  /// Counts from the next search on.
  void set_column_bounds(int column, double lower, double upper);
  void set_row_bounds(int row, double lower, double upper);
  /// During a search only if its objective is not exact.
  void set_cost(int column, double cost);
  /// The spacing of the objective's values; 0 if there is none.
  double objective_step();

  /// Drops all cuts, for a search on this budget.
  void start(Budget& budget);
  /// After `start`: takes over the other's LP, with its basis and its cuts.
  void copy(const TreeLp& other);
  /// Solves the LP within a node's bounds. The cutoff and the safe bound include the objective's constant.
  LpStatus solve(const NodeDomain& domain, double cutoff);
  double safe_bound() const { return lp_.safe_bound() + milp_.constant; }

 private:
  Milp milp_;
  Lp lp_;
  CutPool cuts_;
  double objective_step_ = -1;  ///< negative if unknown
};

}  // namespace stackel
