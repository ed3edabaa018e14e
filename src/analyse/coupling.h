#pragma once

#include <span>
#include <vector>

#include "model/disjoint_sets.h"
#include "model/graph.h"

namespace stackel {

/// coefficient * node, which `factor` multiplies or divides if there is one.
struct Summand {
  NodeId node;
  double coefficient;
  int variable;  ///< a free variable in it, or -1
  NodeId factor = kNoNode;
  Op op = Op::product;
};

/// The summands as one formula again.
NodeId sum_of(Graph& graph, std::span<const Summand> summands);

/// Which of a graph's free variables have to be chosen together. The others are parameters, and couple
/// nothing. All calls together take time linear in the graph. Nodes that are built later are unknown to it.
class Coupling {
 public:
  /// `is_free` is indexed by variable. The graph must outlive this.
  Coupling(const Graph& graph, std::span<const char> is_free);

  /// A free variable in the formula, or -1.
  int variable_in(NodeId formula) const { return variable_in_[formula]; }
  /// Couples the formula's free variables, and returns one of them or -1.
  int tie(NodeId formula);
  /// Either may be -1. Returns one that is not, if there is one.
  int join(int a, int b);
  /// The least variable that this one is coupled to; -1 for -1.
  int group(int variable) { return variable < 0 ? -1 : groups_.first(variable); }

  /// The formula as a sum, with each summand tied. A sum that only parameters multiply or divide is opened.
  std::vector<Summand> summands(NodeId formula);

 private:
  void add_terms(NodeId formula, Summand outer, std::vector<Summand>& summands);

  const Graph& graph_;
  DisjointSets groups_;
  std::vector<int> variable_in_;  // by node
  std::vector<char> tied_;
};

}  // namespace stackel
