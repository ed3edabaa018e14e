#pragma once

#include <optional>
#include <span>
#include <string>

#include "evaluate/interval.h"
#include "model/model_data.h"
#include "search/budget.h"

namespace stackel {

/// One level's problem in a graph of its own, in which its variables come first.
struct OwnProblem {
  /// The other levels' variables take their values in `point`, or range over their bounds if that is empty.
  /// Throws InputError if that leaves a constant undefined.
  OwnProblem(const ModelData& model, int block, std::span<const double> point = {});

  /// Why it is not provably convex in its own variables, in the model's names; nothing if it is.
  std::optional<std::string> nonconvexity(Budget& budget);

  const ModelData& model;
  const BlockData& level;
  Graph graph;
  std::vector<Interval> box;
  NodeId objective = Graph::kZero;
  std::vector<NodeId> bodies;  ///< of the level's constraints
};

}  // namespace stackel
