#pragma once

#include <span>
#include <vector>

#include "model/graph.h"
#include "model/numbers.h"

namespace stackel {

struct ModelData;

/// lower <= body <= upper
struct Row {
  NodeId body = Graph::kZero;
  double lower = -kInfinity;
  double upper = kInfinity;
  /// A point may not use the feasibility tolerance here, as in a follower's row: leaning on it could give
  /// the follower a reply that it does not have.
  bool exact = false;
};

/// One way to satisfy a Disjunction: all of its rows hold.
struct Alternative {
  std::vector<Row> rows;
  /// Its single row holds with strict inequality. A solver may use this to rule the alternative out, or
  /// ignore it.
  bool strict = false;
};

/// At least one alternative holds. Complementarity is {multiplier <= 0} or {slack <= 0}.
using Disjunction = std::vector<Alternative>;

struct Unknown {
  int index;  // the graph's variable
  double lower = -kInfinity;
  double upper = kInfinity;
  bool integer = false;
};

/// A single-level minimisation over some of a graph's variables. Every variable in its formulas is among
/// `unknowns`, where equal bounds make it a parameter. Its points list values in the order of `unknowns`.
/// A point at which the objective or a row is undefined is infeasible.
struct Problem {
  const Graph* graph = nullptr;
  std::vector<Unknown> unknowns;
  NodeId objective = Graph::kZero;
  std::vector<Row> rows;
  std::vector<Disjunction> disjunctions;

  /// For each variable of the graph, its position in `unknowns`, or -1.
  std::vector<int> positions() const;
};

/// The model's variable or constraint in a Problem's terms.
Unknown unknown_of(const ModelData& model, int variable);
Row row_of(const ModelData& model, int constraint);

/// The leader's and the followers' constraints, which a point meets or breaks by itself.
std::vector<int> point_constraints(const ModelData& model);

/// The leader's objective under the leader's and the followers' constraints, without the followers'
/// optimality. Unknown k is the model's variable k. For a single-level model this is the whole problem.
Problem high_point_problem(const ModelData& model);

/// The problem that a follower faces at `point` (indexed by the model's variables): its own variables come
/// first, in its block's order, and then the leader's, fixed.
Problem follower_problem(const ModelData& model, int block, std::span<const double> point);

}  // namespace stackel
