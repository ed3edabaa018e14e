#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/fields.h"

namespace stackel {

/// A node of a Graph. Operands always have smaller ids than their users.
using NodeId = std::int32_t;
inline constexpr NodeId kNoNode = -1;

enum class Op : std::uint8_t {
  constant,  // value
  variable,  // a is the variable's index
  sum,       // value + the terms, none of which is a sum or a constant
  product,   // a * b, neither of them constant
  quotient,  // a / b, neither of them constant
  min,
  max,
  power,  // a ^ value; sqrt is the power 0.5, and c / a is c times the power -1
  exp,
  log,
  sin,
  cos,
  tan,
  atan,
  tanh,
  xlogx,  // a * log(a), and 0 at zero; no reader makes it
  abs,
};

constexpr bool is_binary(Op op) { return op >= Op::product && op <= Op::max; }
constexpr bool is_unary(Op op) { return op >= Op::power; }
constexpr bool is_kink(Op op) { return op == Op::abs || op == Op::max || op == Op::min; }
/// A power whose slope is infinite at zero.
constexpr bool is_steep_root(Op op, double exponent) {
  return op == Op::power && exponent > 0 && exponent < 1;
}
/// Is the operation undefined for negative operands?
bool needs_nonnegative(Op op, double exponent);

/// The value of a unary or binary operation; for a power, b is the exponent. NaN or infinite where undefined.
double apply_op(Op op, double a, double b = 0);

struct Term {
  NodeId node;
  double coefficient;

  bool operator==(const Term&) const = default;

  STACKEL_FIELDS(node, coefficient)
};

struct Node {
  Op op;
  NodeId a;  // first operand; for a sum, the position of its first term
  NodeId b;  // second operand; for a sum, its number of terms
  double value;

  STACKEL_FIELDS(op, a, b, value)
};

/// A node that was built as base ^ exponent, where both vary.
struct VaryingPower {
  NodeId node;
  NodeId base;
  NodeId exponent;

  STACKEL_FIELDS(node, base, exponent)
};

/// A hash-consed expression graph: equal formulas get equal ids, and nodes are never changed or removed.
/// Building folds constants, flattens sums and moves scalar factors out of products. A constant that is
/// undefined, such as log(0), throws InputError.
class Graph {
 public:
  Graph();

  static constexpr NodeId kZero = 0;
  static constexpr NodeId kOne = 1;

  NodeId constant(double value);
  /// A fresh variable; its index is the number of variables made before it.
  NodeId new_variable();
  /// Terms may be any nodes, repeated and in any order. Build a long sum in one call, not by repeated `add`.
  NodeId sum(std::span<const Term> terms, double constant = 0);
  NodeId add(NodeId a, NodeId b);
  NodeId subtract(NodeId a, NodeId b);
  /// factor * a + constant
  NodeId affine(double factor, NodeId a, double constant = 0);
  NodeId product(NodeId a, NodeId b);
  NodeId quotient(NodeId a, NodeId b);
  NodeId power(NodeId base, double exponent);
  /// A power whose exponent is a formula. If that varies, it is exp(exponent * log(base)).
  NodeId general_power(NodeId base, NodeId exponent);
  /// exp, log, sin, cos, tan, atan, tanh, xlogx or abs
  NodeId unary(Op op, NodeId a);
  /// product, quotient, min or max
  NodeId binary(Op op, NodeId a, NodeId b);

  /// References and spans into the graph last only until the next node is built.
  const Node& operator[](NodeId id) const { return nodes_[id]; }
  std::span<const Term> terms(NodeId sum) const {
    return {terms_.data() + nodes_[sum].a, static_cast<std::size_t>(nodes_[sum].b)};
  }
  bool is_constant(NodeId id) const { return nodes_[id].op == Op::constant; }
  int size() const { return static_cast<int>(nodes_.size()); }
  int variable_count() const { return static_cast<int>(variables_.size()); }
  NodeId variable(int index) const { return variables_[index]; }
  bool has_varying_powers() const { return !varying_powers_.empty(); }
  /// Null if the node is none.
  const VaryingPower* varying_power(NodeId id) const;

  template <class Visit>
  void for_each_operand(NodeId id, Visit visit) const {
    const Node node = nodes_[id];
    if (node.op == Op::sum) {
      for (int k = 0; k < node.b; ++k) visit(terms_[node.a + k].node);
    } else if (node.op > Op::sum) {
      visit(node.a);
      if (is_binary(node.op)) visit(node.b);
    }
  }

  STACKEL_FIELDS(nodes_, terms_, variables_, table_, varying_powers_)

 private:
  NodeId intern(Node node, std::span<const Term> terms = {});
  std::size_t hash(const Node& node, std::span<const Term> terms) const;
  void grow_table();
  Term split_factor(NodeId id) const;

  std::vector<Node> nodes_;
  std::vector<Term> terms_;
  std::vector<NodeId> variables_;
  std::vector<NodeId> table_;                 // open addressing over nodes_
  std::vector<VaryingPower> varying_powers_;  // by ascending node
};

}  // namespace stackel
