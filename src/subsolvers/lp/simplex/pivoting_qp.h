#pragma once

#include <vector>

#include "subsolvers/lp/lp.h"
#include "subsolvers/lp/simplex/tableau.h"

namespace stackel {

// A dual active-set method for strictly convex QPs, as principal pivots on a tableau of the optimality
// conditions. New costs, bounds and sides leave that tableau as it is, so a solve costs one pivot for each
// constraint that starts or ceases to bind. D. Goldfarb and A. Idnani, "A numerically stable dual method for
// solving strictly convex quadratic programs" (1983). Its statuses are claims, which `Lp` checks.
class PivotingQp {
 public:
  // The rows' entries and the quadratic terms must not change afterwards.
  explicit PivotingQp(const LpData& data);

  // `optimal`, `infeasible` or `failed`.
  LpStatus solve();
  // The next solve starts from the unconstrained minimum, without the rounding errors gathered so far.
  void forget() { sides_.clear(); }

  void read_primal(std::vector<double>& point) const;
  // After `infeasible`, the multipliers that prove it.
  void read_duals(std::vector<double>& duals) const;
  double work() const { return tableau_.work; }

 private:
  using Variable = Tableau::Variable;

  // Constraint k is column k's bounds, or else row k - column count. Of its activity and its multiplier, one
  // is basic. A column's multiplier is held without its cost.
  int activity(int k) const { return k < data_.column_count() ? k : tableau_.slots + k; }
  int multiplier(int k) const { return k < data_.column_count() ? tableau_.slots + k : k; }
  bool start_afresh();
  bool take_changes();
  bool release(int k);
  int most_wrongly_held() const;
  int most_violated() const;
  LpStatus enforce(int k);

  const LpData& data_;
  LpData conditions_;
  Tableau tableau_;
  std::vector<int> sides_;    // 1 or -1 where the lower or the upper side is held, else 0
  std::vector<double> zero_;  // the scaled value at which each multiplier vanishes
  int pivots_left_ = 0;
  int unmet_ = -1;  // the constraint that nothing could mend
  double unmet_side_ = 0;
};

}  // namespace stackel
