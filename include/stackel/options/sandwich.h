#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace stackel {

/// A node of the Branch-and-Sandwich tree as it leaves it. Bounds are those of the minimised objectives.
struct SandwichNode {
  int number = 0;  ///< the root is 1
  int parent = 0;
  int level = 0;
  std::vector<double> lower;  ///< the box, in the order of the model's variables
  std::vector<double> upper;
  double inner_lower = 0;
  double inner_upper = 0;
  double best_inner_upper = 0;
  double outer_lower = 0;
  std::vector<double> point;  ///< where the outer lower bound was found; may be empty
  bool outer_fathomed = false;
  /// branched, inner-infeasible, inner-dominated, list-deleted, or open if the run stopped first
  std::string fate;
};

/// The parts of Branch-and-Sandwich. What is left unset is taken from the method's preset.
struct SandwichOptions {
  enum class ListSelection { bound, level };
  enum class NodeSelection { inner_lower, inner_upper };
  enum class Branching { xy, yx, x_only };
  enum class InnerLower { none, exact, relaxed };
  enum class InnerUpper { none, max_min, kkt, robust };
  enum class BestInnerUpper { list, node };
  enum class FollowerSolve { relaxed_per_node, exact_per_node, once };
  enum class OuterUpper { node, whole, reply };
  enum class ResponseCuts { none, constant, affine };

  std::optional<ListSelection> list_selection;
  std::optional<NodeSelection> node_selection;
  std::optional<Branching> branching;
  std::optional<InnerLower> inner_lower;
  std::optional<InnerUpper> inner_upper;
  std::optional<bool> inherit_inner_upper;
  std::optional<bool> postpone_inner_upper;
  std::optional<BestInnerUpper> best_inner_upper;
  std::optional<FollowerSolve> follower_solve;
  std::optional<OuterUpper> outer_upper;
  std::optional<ResponseCuts> response_cuts;
  std::optional<bool> stationarity;
  std::optional<bool> convex_followers;
  std::optional<bool> early_cutoffs;
  std::optional<bool> shrink_boxes;

  /// Called once for each node.
  std::function<void(const SandwichNode&)> trace;
};

}  // namespace stackel
