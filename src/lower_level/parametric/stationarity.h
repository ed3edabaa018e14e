#pragma once

#include "lower_level/parametric/lower_level.h"

namespace stackel {

/// Conditions that every local minimum of a lower level meets in its continuous variables, to be added to a
/// problem that already has the level's variables and rows.
///
/// Rows that are linear with constant coefficients need no constraint qualification, so their multipliers are
/// left unbounded (Karush-Kuhn-Tucker). The other rows' multipliers, and then the objective's too, have
/// absolute values that sum to one (Fritz John). No multiplier gets an invented bound. A point at a kink, or
/// at the edge of a root's domain, is exempt.
struct Stationarity {
  std::vector<Unknown> multipliers;
  std::vector<Row> rows;
  std::vector<Disjunction> disjunctions;

  void add_to(Problem& problem) const;
};

/// The formulas of an own variable's bounds, kNoNode where it has none.
struct BoundFormulas {
  NodeId lower = kNoNode;
  NodeId upper = kNoNode;
};

/// Under the level's own bounds, or under `bounds`, one for each own variable, if they are given.
Stationarity derive_stationarity(Graph& graph, const LowerLevel& level,
                                 std::span<const BoundFormulas> bounds = {});

}  // namespace stackel
