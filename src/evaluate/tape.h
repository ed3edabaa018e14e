#pragma once

#include <span>
#include <vector>

#include "evaluate/interval.h"
#include "model/graph.h"

namespace stackel {

struct TapeTerm {
  int slot;
  double coefficient;
  Interval range;  // what the coefficient stands for

  Interval times(Interval value) const {
    if (coefficient == 1) return value;
    return coefficient == -1 ? -value : range * value;
  }

  STACKEL_FIELDS(slot, coefficient, range)
};

/// One formula on a tape.
struct TapeFunction {
  int slot;
  std::vector<int> operations;  // the slots it is computed from, ascending, without the variables
  std::vector<int> variables;
  bool linear = true;
  bool repeats = false;  // some slot is used twice, so plain interval evaluation overestimates

  STACKEL_FIELDS(slot, operations, variables, linear, repeats)
};

/// Formulas laid out flat for repeated evaluation. Its nodes are numbered by slot: the variables first, and
/// then operands before their users. Unlike in a Graph, a sum may have a sum among its terms, and each min or
/// max directly follows the difference of its operands.
class Tape {
 public:
  Tape() = default;
  /// `variables` lists the graph's variables in slot order, and must include all that the roots use.
  Tape(const Graph& graph, std::span<const int> variables, std::span<const NodeId> roots);

  int size() const { return static_cast<int>(nodes_.size()); }
  int variable_count() const { return variable_count_; }
  const Node& operator[](int slot) const { return nodes_[slot]; }
  std::span<const TapeTerm> terms(int sum) const {
    return {terms_.data() + nodes_[sum].a, static_cast<std::size_t>(nodes_[sum].b)};
  }
  /// The slot of a root or of a node beneath one.
  int slot_of(NodeId id) const;
  TapeFunction function(int slot) const;

  template <class Visit>
  void for_each_operand(int slot, Visit visit) const {
    const Node& node = nodes_[slot];
    if (node.op == Op::sum) {
      for (const TapeTerm& term : terms(slot)) visit(term.slot);
    } else if (node.op > Op::sum) {
      visit(node.a);
      if (is_binary(node.op)) visit(node.b);
    }
  }

  STACKEL_FIELDS(variable_count_, nodes_, terms_, ids_, slots_)

 private:
  void push_sum(std::span<const Term> terms, double constant);

  int variable_count_ = 0;
  std::vector<Node> nodes_;
  std::vector<TapeTerm> terms_;
  std::vector<NodeId> ids_;  // ascending
  std::vector<int> slots_;   // of ids_
};

}  // namespace stackel
