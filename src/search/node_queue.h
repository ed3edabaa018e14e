#pragma once

#include <vector>

namespace stackel {

// The open nodes of a tree, by number. It backtracks depth first, which keeps warm starts close, as long as
// the nodes are promising, and otherwise jumps to the best bound.
class NodeQueue {
 public:
  void push(int node, double bound) { stack_.push_back({bound, node}); }
  // For a node that is no sibling of the current one's ancestors.
  void push_stranger(int node, double bound);
  // The latest node whose bound is at most `promising`, or else the one with the least bound.
  int pop(double promising);
  // The nodes that backtracking would not reach, and those that it would reach last; -1 if there is none.
  int pop_stranger();
  int pop_oldest();
  // Infinite when empty.
  double least_bound() const;
  int size() const { return static_cast<int>(stack_.size() + heap_.size()); }
  bool empty() const { return stack_.empty() && heap_.empty(); }
  void clear();

  // Each node, with whether backtracking would reach it. Those come from the last to the next.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const Entry& entry : heap_) visit(entry.node, false);
    for (const Entry& entry : stack_) visit(entry.node, true);
  }

 private:
  struct Entry {
    double bound;
    int node;
    bool operator<(const Entry& other) const { return bound > other.bound; }
  };

  std::vector<Entry> stack_;  // siblings of the current node's ancestors, so their bounds ascend
  std::vector<Entry> heap_;
};

}  // namespace stackel
