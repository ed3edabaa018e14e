#pragma once

#include <unordered_map>

#include "lower_level/parametric/lower_level.h"

namespace stackel {

/// A guess at how a lower level's point moves with the parameters: own = offset + slope * parameters, with
/// the dependent variables then corrected so that the held rows keep their values.
struct Response {
  std::vector<double> anchor;  // the level's point that it passes through
  std::vector<double> offset;
  Matrix slope;
  std::vector<int> held_rows;
  std::vector<double> targets;      // the value of each held row
  std::vector<double> multipliers;  // of each held row, at the anchor
  std::vector<int> dependents;      // as many as there are held rows
  Matrix inverse;                   // of the held rows' Jacobian by the dependents, at the anchor

  /// Could it be one of this level?
  bool fits(const LowerLevel& level) const;
  bool is_constant() const;
  /// Shifts the path so that it passes through another point.
  void move_anchor(std::vector<double> point);

  STACKEL_FIELDS(anchor, offset, slope, held_rows, targets, multipliers, dependents, inverse)
};

enum class Tracking {
  equalities,  // the point moves only as far as the equalities force it to
  optimum,     // it follows the local minimum, to first order
};

/// The response through a feasible point of the level, whose own variables are confined to `box`.
Response make_response(LowerLevel& level, std::span<const Interval> box, std::vector<double> point,
                       Tracking tracking);

/// The affine path's formulas, keyed by the own variables' nodes, for `substitute`.
std::unordered_map<NodeId, NodeId> path_formulas(Graph& graph, const LowerLevel& level,
                                                 const Response& response);

}  // namespace stackel
