#pragma once

#include <span>
#include <vector>

#include "evaluate/interval.h"

namespace stackel {

using Box = std::vector<Interval>;

/// The sublists and independent lists of Branch-and-Sandwich, over nodes known by their numbers.
///
/// A sublist is a cell of the leader's space with every active node that spans it. For each choice in the
/// cell, its nodes together hold all of the follower's optimal replies. Sublists that share nodes form an
/// independent list.
class NodeLists {
 public:
  struct Sublist {
    Box cell;
    std::vector<int> nodes;

    STACKEL_FIELDS(cell, nodes)
  };

  NodeLists(int root, Box box) : NodeLists(std::vector{Sublist{std::move(box), {root}}}) {}
  explicit NodeLists(const std::vector<Sublist>& sublists);
  /// Those that were deleted have no nodes.
  const std::vector<Sublist>& sublists() const { return sublists_; }

  /// Replaces a node by its children after branching on a follower's variable.
  void split_follower(int node, int first, int second);
  /// The same for a leader's variable, whose range in the children is `below` and `above`.
  void split_leader(int node, int variable, int first, Interval below, int second, Interval above);
  void remove(int node);
  /// Deletes a sublist, and returns those of its nodes that are in no other.
  std::vector<int> remove_sublist(int sublist);

  const Sublist& operator[](int sublist) const { return sublists_[sublist]; }
  const std::vector<int>& sublists_of(int node) const { return memberships_[node]; }
  /// The sublists of the independent lists that hold these nodes, ascending.
  std::vector<int> independent_list(std::span<const int> nodes) const;
  /// The nodes of some sublists, ascending.
  std::vector<int> nodes_of(std::span<const int> sublists) const;

  /// The bounds that one node gives on the follower's optimum.
  struct InnerUpper {
    double own_part;    // where the node holds a feasible reply
    double everywhere;  // for each of the leader's choices in the node

    STACKEL_FIELDS(own_part, everywhere)
  };
  /// The best inner upper bound over some sublists: the largest of their bounds, each of which is the least
  /// that holds everywhere, or else the largest of the own parts, since some node holds the optimal reply.
  template <class BoundsOf>
  double best_inner_upper(std::span<const int> sublists, BoundsOf bounds_of) const {
    double best = -kInfinity;
    for (const int sublist : sublists) {
      double least = kInfinity;
      double largest = -kInfinity;
      for (const int node : sublists_[sublist].nodes) {
        const InnerUpper bounds = bounds_of(node);
        least = std::min(least, bounds.everywhere);
        largest = std::max(largest, bounds.own_part);
      }
      best = std::max(best, std::min(least, largest));
    }
    return best;
  }

 private:
  void join(int node, int sublist);

  std::vector<Sublist> sublists_;
  std::vector<int> unused_;
  std::vector<std::vector<int>> memberships_;
};

}  // namespace stackel
