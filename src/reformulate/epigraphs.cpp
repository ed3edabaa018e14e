// Where a lower max(a, b) never harms a follower, neither in its objective nor in any of its rows, the
// follower may as well own a variable t >= a, t >= b in its place. Any reply stays feasible and no worse when
// t falls to the maximum, so the optimal value is the same for every choice and every side of a row. So are
// the optimal replies and the multipliers. The same goes for abs(a) = max(a, -a), and for a min that is
// wanted high.
#include "reformulate/epigraphs.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "analyse/enclosures.h"
#include "model/algebra.h"

namespace stackel {
namespace {

/// How a follower's formulas depend on a node. Several may hold.
constexpr int kWantsLow = 1;
constexpr int kWantsHigh = 2;
constexpr int kWantsBoth = kWantsLow | kWantsHigh;
/// Through more than sums, so that the above is known only within the node's range.
constexpr int kWithinRange = 4;

/// The wish for an operand, given the sign of its user's slope in it.
int passed_on(int wish, Interval slope) {
  if (slope.lo >= 0) return wish;
  if (slope.hi > 0) return wish | kWantsBoth;
  return (wish & kWithinRange) | ((wish & kWantsLow) != 0 ? kWantsHigh : 0) |
         ((wish & kWantsHigh) != 0 ? kWantsLow : 0);
}

class KinkLifter {
 public:
  explicit KinkLifter(ModelData& model)
      : model_(model), graph_(model.graph), enclosures_(enclose_nodes(model)) {}

  /// Returns whether the follower had any such kink.
  bool lift(int block) {
    block_ = block;
    images_.clear();
    const std::vector<NodeId> nodes = find_wishes();
    for (const NodeId id : nodes) {
      if (is_liftable(id)) add_epigraph(id);
    }
    if (images_.empty()) return false;
    model_.set_formulas_of(block, substitute(graph_, model_.formulas_of(block), images_));
    return true;
  }

 private:
  Interval range(NodeId id) const { return enclosures_[id].range; }

  Interval slope_of_curve(NodeId id) const {
    const Node& node = graph_[id];
    if (!is_defined_on(node.op, range(node.a), node.value)) return {};
    return enclose_derivative(node.op, range(node.a), range(id), node.value);
  }

  void pass_wish(NodeId id) {
    const Node& node = graph_[id];
    const int wish = wishes_[id];
    if (node.op == Op::sum) {
      for (const Term& term : graph_.terms(id))
        wishes_[term.node] |= passed_on(wish, Interval::point(term.coefficient));
    } else if (node.op == Op::max || node.op == Op::min) {
      for (const NodeId operand : {node.a, node.b}) wishes_[operand] |= wish;
    } else if (node.op == Op::product) {
      wishes_[node.a] |= passed_on(wish | kWithinRange, range(node.b));
      wishes_[node.b] |= passed_on(wish | kWithinRange, range(node.a));
    } else if (node.op == Op::quotient) {
      wishes_[node.a] |= passed_on(wish | kWithinRange, range(node.b));
      wishes_[node.b] |= kWantsBoth;
    } else if (is_unary(node.op)) {
      wishes_[node.a] |= passed_on(wish | kWithinRange, slope_of_curve(id));
    }
  }

  /// Returns the follower's nodes.
  std::vector<NodeId> find_wishes() {
    wishes_.clear();
    const BlockData& block = model_.blocks[block_];
    std::vector<NodeId> roots = {block.objective};
    wishes_[block.objective] = kWantsLow;
    for (const int index : block.constraints) {
      const ConstraintData& row = model_.constraints[index];
      const int wish = (row.upper < kInfinity ? kWantsLow : 0) | (row.lower > -kInfinity ? kWantsHigh : 0);
      wishes_[row.body] |= wish == 0 ? kWantsBoth : wish;
      roots.push_back(row.body);
    }
    std::vector<NodeId> nodes = reachable(graph_, roots);
    std::for_each(nodes.rbegin(), nodes.rend(), [&](NodeId id) { pass_wish(id); });
    return nodes;
  }

  bool is_liftable(NodeId id) {
    const Node& node = graph_[id];
    if (!is_kink(node.op) || (wishes_[id] & kWantsBoth) != (node.op == Op::min ? kWantsHigh : kWantsLow))
      return false;
    const auto is_own = [&](int variable) { return model_.variables[variable].block == block_; };
    // The two sides of a curved formula would not both be convex.
    return node.op == Op::abs ? degree(graph_, node.a, is_own) == 1 : degree(graph_, id, is_own) > 0;
  }

  /// A power of two near the pieces' largest coefficient.
  double unit_of(std::span<const NodeId> pieces) const {
    double largest = 0;
    for (const NodeId piece : pieces) {
      for (const Term& term : terms_of(graph_, piece))
        largest = std::max(largest, std::abs(term.coefficient));
    }
    return std::ldexp(1.0, std::ilogb(largest));
  }

  void add_epigraph(NodeId id) {
    const Node node = graph_[id];
    const NodeId pieces[] = {node.a, node.op == Op::abs ? graph_.affine(-1, node.a) : node.b};
    const double unit = unit_of(pieces);
    const double sign = node.op == Op::min ? -1 : 1;
    const Interval bounds = (wishes_[id] & kWithinRange) != 0 ? range(id) : Interval{};
    const std::string name = fmt::format("kink.{}", model_.variables.size());
    const int variable = model_.add_variable(block_, name, bounds.lo / unit, bounds.hi / unit, false);
    images_[id] = graph_.affine(unit, model_.node(variable));
    for (const NodeId piece : pieces) {
      if (graph_.is_constant(piece)) {
        (sign > 0 ? model_.variables[variable].lower : model_.variables[variable].upper) =
            graph_[piece].value / unit;
        continue;
      }
      const Term excess[] = {{piece, sign / unit}, {model_.node(variable), -sign}};
      model_.add_constraint(block_, fmt::format("{}.{}", name, model_.blocks[block_].constraints.size()),
                            graph_.sum(excess), -kInfinity, 0);
    }
  }

  ModelData& model_;
  Graph& graph_;
  std::vector<Enclosure> enclosures_;
  int block_ = 0;
  std::unordered_map<NodeId, int> wishes_;
  std::unordered_map<NodeId, NodeId> images_;
};

}  // namespace

Names lift_kinks(ModelData& model) {
  KinkLifter lifter(model);
  Names names;
  for (const int block : model.blocks_of(BlockKind::follower)) {
    if (lifter.lift(block)) add_missing(names, {model.blocks[block].name});
  }
  return names;
}

}  // namespace stackel
