#pragma once

#include <map>
#include <set>
#include <span>
#include <vector>

#include "evaluate/interval.h"
#include "lower_level/linear/linear_follower.h"

namespace stackel {

/// Steps in a follower's integers that improve its objective. No optimal reply leaves room for one: after it,
/// some bound or side of the follower would be violated. That is a disjunction, which binaries can state in a
/// relaxation of the bilevel problem.
class ImprovingSteps {
 public:
  /// Starts with the steps of one unit in one variable, unless they would swamp the relaxation. Both
  /// arguments must outlive this.
  ImprovingSteps(const LinearFollower& follower, const Milp& relaxation);

  /// Adds steps from the follower's part of a point toward a better reply. Returns whether any is new.
  bool learn(std::span<const double> point, const Reply& reply);
  /// Adds columns and rows to a copy of the relaxation, which keep exactly the points that block every step.
  void exclude_in(Milp& master) const;

 private:
  using Moves = std::map<int, double>;  ///< amounts by the follower's own numbering
  /// A way to block a step: a row of `limits_` is at most this.
  using Exit = std::pair<int, double>;

  std::map<int, double> changes_by(const Moves& moves) const;
  double cost_of(const Moves& moves) const;
  bool fits(const Moves& moves, std::span<const double> point) const;
  std::vector<Moves> pieces_of(const Moves& moves) const;
  Moves shortened(Moves moves, std::span<const double> point) const;
  bool add(const Moves& moves);
  void add_switches(int limit, std::map<double, int>& columns, Milp& master) const;

  const LinearFollower& follower_;
  /// The follower's sides, and then the lower and the upper bound of each of its columns, all as `>=`.
  SparseRows limits_;
  std::vector<Interval> ranges_;                           ///< of their activities in the relaxation's box
  std::vector<std::vector<std::pair<int, double>>> uses_;  ///< by own column: the limits and coefficients
  double least_gain_ = 0;
  std::set<std::vector<Exit>> steps_;
  std::size_t exits_ = 0;
};

}  // namespace stackel
