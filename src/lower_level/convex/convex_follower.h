#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "lower_level/convex/kkt_system.h"
#include "single_level/milp/tree.h"

namespace stackel {

// One follower of a linear KKT system, read back from the system's rows:
//   minimise y'Gy / 2 + (d + Hx) . y   subject to   Ay + Cx within the rows' sides, and y within its bounds.
class ConvexFollower {
 public:
  enum class Activity : char { undecided, binding, slack };

  ConvexFollower(const Milp& milp, const KktFollower& follower, Budget& budget);

  const KktFollower& conditions() const { return follower_; }
  // The leader's columns that enter this follower's problem.
  const std::vector<int>& linking() const { return linking_; }
  // Starts from the other's bases.
  void learn_from(const ConvexFollower& other) {
    primal_.load(other.primal_);
    multipliers_.load(other.multipliers_);
  }
  double work() const { return primal_.work() + multipliers_.work(); }

  // Solves the follower's problem at the leader's values in `point`.
  LpStatus reply(std::span<const double> point);
  // Whether the objective is strictly convex, with a margin that keeps the computed reply close to the true
  // one.
  bool has_unique_reply() const { return has_unique_reply_; }
  // Writes the last optimal reply into the point.
  void read_reply(std::span<double> point) const;
  // After an optimal `reply`: a `binding` condition binds in every optimal reply, and a `slack` one has a
  // zero multiplier in every optimal dual.
  Activity activity(const KktCondition& condition) const;
  // Calls `fix(column, value)` for the side that holds of each pair that is thereby decided.
  template <class Fix>
  void decide_pairs(Fix fix) const {
    for (const KktCondition& condition : follower_.conditions) {
      const Activity state = condition.column < 0 ? Activity::undecided : activity(condition);
      if (state == Activity::binding) fix(condition.column, condition.side);
      if (state == Activity::slack) fix(condition.multiplier, 0.0);
    }
  }

  // Replaces the point's multipliers by those allowed in the node that leave the least duality gap.
  void choose_multipliers(const NodeSolver& node, std::span<double> point);

  // Strong duality, with each product bounded over the node's box and linearised at the point. T. Kleinert,
  // M. Labbé, F. Plein and M. Schmidt, "Closing the gap in linear bilevel optimization" (2021).
  std::optional<Cut> duality_cut(const NodeSolver& node, std::span<const double> point) const;

 private:
  void read_constraints(const Milp& milp);
  void read_stationarity(const Milp& milp, Budget& budget);
  double worst_side(const NodeSolver& node, const KktCondition& condition) const;

  const KktFollower& follower_;
  std::vector<int> own_column_;  // by the system's column; -1 for the others
  std::vector<int> own_row_;     // by the system's row
  std::vector<int> linking_;
  bool has_unique_reply_ = false;
  Lp primal_;
  Lp multipliers_;
  SparseRows leader_in_rows_;   // C, with the sides that Ay + Cx must lie within
  SparseRows leader_in_costs_;  // H, with d as both sides
  SparseRows hessian_;          // G, on the system's columns
  SparseRows own_in_rows_;      // A, on the system's columns
};

// The columns that enter any follower's problem, ascending.
std::vector<int> linking_columns(const std::deque<ConvexFollower>& followers);

// Whether the linking columns are integers with so few combinations that fixing them, which decides every
// pair, makes a smaller tree than branching on the pairs.
bool few_choices(const Milp& milp, std::span<const int> linking);

}  // namespace stackel
