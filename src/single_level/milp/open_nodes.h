#pragma once

#include <array>
#include <vector>

#include "search/lane_books.h"
#include "search/node_queue.h"
#include "single_level/milp/brancher.h"
#include "single_level/milp/cut_pool.h"

namespace stackel {

/// An open node of the linear tree. `changes` and `bound` define it; the rest guides the search.
struct LinearNode {
  std::vector<BoundChange> changes;  ///< against the root; the last is the branching
  double bound = -kInfinity;
  std::vector<SharedCut> cuts;  ///< the local ones, which only strengthen its relaxation
  int depth = 0;
  /// The branching, for its pseudocosts.
  int object = -1;
  int side = 0;
  double distance = 0;
  double parent_objective = 0;
  bool holds_known = false;  ///< the debug mode's point

  STACKEL_FIELDS(changes, bound, cuts, depth, object, side, distance, parent_objective, holds_known)
};

/// The memory that an open node takes.
std::size_t bytes_of(const LinearNode& node);

/// The open nodes of a linear tree: a queue, and a child of the last node, with which the search plunges on.
/// Nodes are recycled, so a warm tree does not allocate.
///
/// A dive is a chain of extra nodes with one child each, which proves nothing and is never returned to.
class OpenNodes {
 public:
  enum class Place { queue, plunge, dive };

  void clear();
  bool empty() const { return next_ < 0 && queue_.empty(); }
  const NodeQueue& queue() const { return queue_; }
  Frontier frontier() const;
  /// Is the last node, or its child, part of a dive?
  bool diving() const { return diving_; }

  /// Adds a child of the last node. `node` is left with memory to reuse.
  void push(LinearNode& node, Place place);
  /// Takes out the next node: the child, if it dives or its bound is `promising`, or else as
  /// `NodeQueue::pop`. Returns whether it is the child.
  bool pop(double promising, LinearNode& node);

  /// Adds a node from another tree.
  void take(LinearNode node);
  /// Gives up backtracking, and moves at most so many of the best nodes. Not during a dive.
  void lend(std::int64_t most, std::vector<LinearNode>& parcel);
  /// Moves the best of the nodes that backtracking would not reach. If fewer than are wanted, then also those
  /// that it would reach last. It keeps one.
  void spare(Spare share, std::vector<LinearNode>& parcel);
  /// All but that of a dive: those that backtracking would not reach, and the others from the last to the
  /// next.
  std::array<std::vector<const LinearNode*>, 2> list() const;
  /// Moves all, but drops that of a dive.
  void release(std::vector<LinearNode>& parcel);

 private:
  int put(LinearNode& node);
  void remove(int index, LinearNode& node);

  NodeQueue queue_;
  int next_ = -1;  ///< the child
  bool diving_ = false;
  std::vector<LinearNode> store_;
  std::vector<int> unused_;
  std::size_t bytes_ = 0;
};

}  // namespace stackel
