#pragma once

#include <set>

#include "methods/sandwich/bilevel.h"
#include "methods/sandwich/selection.h"

namespace stackel {

/// The active nodes of Branch-and-Sandwich, their lists, and the three kinds of fathoming.
class SandwichTree {
 public:
  /// The nodes are numbered afresh from 1. One that awaited its bounds has its parent's, which hold too.
  struct Saved {
    std::vector<TreeNode> nodes;
    std::vector<NodeLists::Sublist> sublists;
    double closed_bound = kInfinity;

    STACKEL_FIELDS(nodes, sublists, closed_bound)
  };

  SandwichTree(Bilevel& bilevel, const Box& root);

  Saved save() const;
  /// In place of the root. Throws DamagedBytes if it cannot be a tree of this problem.
  void load(Saved saved);

  /// Null once the node has left the tree.
  TreeNode* find(int number) { return nodes_[number].get(); }
  const NodeLists& lists() const { return lists_; }
  std::int64_t open_count() const { return static_cast<std::int64_t>(by_bound_.size()); }
  /// No solution is better than this, unless it is the incumbent.
  double lowest_outer_bound() const;

  struct Selection {
    TreeNode* open;
    TreeNode* inner_open;  // may be null
  };
  bool can_select() const { return !open_.empty(); }
  Selection select();

  /// Replaces a node by two children, and returns their numbers; nothing if it cannot be divided.
  struct Children {
    int first;
    int second;
    bool of_leader;  // the variable branched on
  };
  std::optional<Children> branch(TreeNode& node);

  /// An open node must be taken out of the order while its level, its outer bound or `busy` changes.
  void suspend(const TreeNode& node);
  void resume(const TreeNode& node);

  /// Refreshes the best inner upper bounds in some sublists, and removes the nodes that they dominate.
  void fathom_inner(std::span<const int> sublists);
  /// Moves an open node to the inner-open list.
  void fathom_outer(TreeNode& node);
  void fathom_outer(double cutoff);
  /// Deletes the sublists that have lost their last open node.
  void delete_lists();
  /// Reports the nodes that are left.
  void close();

  /// One for each sublist that holds the node; none if the followers are solved over their whole space.
  std::vector<Cover> covers(const TreeNode& node) const;

 private:
  TreeNode& add_child(const TreeNode& parent, int variable, Interval range);
  bool holds_known_reply(const TreeNode& node) const;
  void discard(int number, const char* fate);
  void touch(int number);
  std::optional<Bisection> bisection_of(const TreeNode& node) const;

  Bilevel& bilevel_;
  Box root_;
  std::vector<Unknown> candidates_;  // for branching, in order of preference
  std::vector<std::unique_ptr<TreeNode>> nodes_;
  NodeLists lists_;
  std::set<ListKey> open_;  // without the busy ones
  std::set<std::pair<double, int>> by_bound_;
  std::set<int> touched_;  // sublists that may have lost their last open node
  double closed_bound_ = kInfinity;
};

}  // namespace stackel
