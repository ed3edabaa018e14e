#pragma once

#include <memory>

#include "lower_level/parametric/response.h"
#include "methods/sandwich/node_lists.h"

namespace stackel {

/// What one reply of a follower teaches about the others.
struct Lesson {
  int follower;
  Response cautious;                 // moves only as the equalities demand
  std::optional<Response> tracking;  // follows the local minimum, where that differs

  STACKEL_FIELDS(follower, cautious, tracking)
};

/// Boxes that hold every optimal reply to the leader's choices in a cell.
struct Cover {
  Box cell;
  std::vector<Box> parts;

  STACKEL_FIELDS(cell, parts)
};

/// A box of the leader's and the followers' variables, with its bounds and cuts.
struct TreeNode {
  enum class State { open, inner_open };

  int number = 1;
  int parent = 0;
  int level = 0;
  State state = State::open;
  bool busy = false;  // it awaits a bound from another thread, and is not to be divided
  Box box;
  /// The part of the box that may still hold a better solution. The rest matters only to the follower.
  Box outer_box;

  double inner_lower = -kInfinity;                             // f underbar
  NodeLists::InnerUpper inner_upper = {kInfinity, kInfinity};  // f overbar
  bool inner_upper_due = false;                                // its computation was postponed
  double best_inner_upper = kInfinity;                         // f UB
  double outer_lower = -kInfinity;                             // F underbar
  std::vector<double> point;                                   // where outer_lower was found

  /// The most useful last. They never change and only give cuts, so the node is the same without them.
  std::vector<std::shared_ptr<const Lesson>> lessons;
  /// Rises each time the outer relaxation offers a reply that is optimal only within the tolerance.
  int precision = 0;
  /// Rises each time the outer relaxation runs out of nodes with nothing to show.
  int effort = 0;
  int revisits = 0;

  STACKEL_FIELDS(number, parent, level, state, busy, box, outer_box, inner_lower, inner_upper,
                 inner_upper_due, best_inner_upper, outer_lower, point, lessons, precision, effort, revisits)
};

}  // namespace stackel
