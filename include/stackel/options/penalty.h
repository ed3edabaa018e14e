#pragma once

#include <optional>

namespace stackel {

/// The penalty branch-and-bound of Horländer and Schmidt. The numbers default to the paper's.
struct PenaltyOptions {
  enum class Trees { single, multi };
  enum class Penalise { both, complementarity };

  Trees trees = Trees::single;  ///< raise the penalties within one tree, or start a new tree each time
  /// With `complementarity`, each node is a MILP or MIQP. By default `both` where the followers see only a
  /// few integers of the leader, and `complementarity` otherwise.
  std::optional<Penalise> penalise;
  double alpha = 100;       ///< the first penalty on integrality
  double beta = 100;        ///< the first penalty on complementarity
  double factor = 100;      ///< by which the penalties grow
  double tau = 0.1;         ///< a new tree looks for points up to this much above the incumbent
  double tolerance = 1e-4;  ///< t: a point that violates less is made exactly feasible
};

}  // namespace stackel
