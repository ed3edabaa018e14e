#include "evaluate/convexity.h"

#include "model/algebra.h"

namespace stackel {
namespace {

struct CurveShape {
  bool convex = false;
  bool concave = false;
  int direction = 0;
};

int sign_of(Interval range) { return range.lo >= 0 ? 1 : range.hi <= 0 ? -1 : 0; }

CurveShape power_shape(double exponent, Interval operand) {
  const bool whole = is_whole(exponent);
  const bool even = whole && std::fmod(exponent, 2) == 0;
  const int rising = exponent > 0 ? 1 : -1;
  if (operand.lo >= 0 || !whole) {
    const bool root = exponent > 0 && exponent < 1;
    return {!root, root, rising};
  }
  if (operand.hi <= 0) return {even, !even, even ? -rising : rising};
  return {even && exponent > 0, false, 0};
}

CurveShape curve_shape(const Node& node, Interval operand) {
  switch (node.op) {
    case Op::power: return power_shape(node.value, operand);
    case Op::exp: return {true, false, 1};
    case Op::log: return {false, true, 1};
    case Op::xlogx: return {true, false, operand.lo > 0.368 ? 1 : 0};
    case Op::abs: return {true, false, sign_of(operand)};
    case Op::atan:
    case Op::tanh: return {operand.hi <= 0, operand.lo >= 0, 1};
    default: break;
  }
  if (operand.empty() || !is_defined_on(node.op, operand)) return {};
  const Interval value = enclose_unary(node.op, operand);
  const Interval bend = node.op == Op::tan ? value : -value;  // has the sign of the second derivative
  return {bend.lo >= 0, bend.hi <= 0, sign_of(enclose_derivative(node.op, operand, value, 0))};
}

}  // namespace

Shape Convexity::shape(NodeId id) {
  if (id >= shapes_.size()) shapes_.resize(graph_.size());
  if (const std::optional<Shape>& known = shapes_[id]) return *known;
  Shape result = composed_shape(id);
  if (result.range.empty()) result = {};  // defined nowhere: nothing is claimed
  shapes_[id] = result;
  return result;
}

int Convexity::direction(NodeId unary) {
  return curve_shape(graph_[unary], shape(graph_[unary].a).range).direction;
}

Shape Convexity::composed_shape(NodeId id) {
  const Node node = graph_[id];
  if (node.op == Op::constant) return {datum(node.value), true, true, 0};
  if (node.op == Op::variable)
    return {box_[node.a], true, true, node.a < std::ssize(parameters_) && parameters_[node.a] != 0 ? 0 : 1};
  if (is_unary(node.op)) return unary_shape(id);
  if (node.op == Op::sum) {
    Shape sum{datum(node.value), true, true, 0};
    for (const Term& term : graph_.terms(id)) {
      const Shape part = shape(term.node);
      sum.range = sum.range + datum(term.coefficient) * part.range;
      sum.convex &= part.bends_up(term.coefficient);
      sum.concave &= part.bends_up(-term.coefficient);
      sum.degree = std::max(sum.degree, part.degree);
    }
    return sum;
  }
  return binary_shape(id);
}

Shape Convexity::binary_shape(NodeId id) {
  const Node node = graph_[id];
  Shape a = shape(node.a);
  Shape b = shape(node.b);
  const Interval range = enclose_binary(node.op, a.range, b.range);
  if (a.degree == 0 && b.degree == 0) return {range, true, true, 0};
  if (node.op == Op::product && a.degree == 0) std::swap(a, b);
  if ((node.op == Op::product || node.op == Op::quotient) && b.degree == 0) {
    const int sign = sign_of(b.range);
    return {range, a.is_affine() || (sign != 0 && a.bends_up(sign)),
            a.is_affine() || (sign != 0 && a.bends_up(-sign)), a.degree};
  }
  return {range, node.op == Op::max && a.convex && b.convex, node.op == Op::min && a.concave && b.concave,
          node.op == Op::product ? std::min(3, a.degree + b.degree) : 3};
}

Shape Convexity::unary_shape(NodeId id) {
  const Node node = graph_[id];
  const Shape operand = shape(node.a);
  const CurveShape curve = curve_shape(node, operand.range);
  Shape result{enclose_unary(node.op, operand.range, node.value)};
  if (operand.degree == 0) return {result.range, true, true, 0};
  if (node.op == Op::power && node.value == 2) result.degree = std::min(3, 2 * operand.degree);
  if (operand.is_affine()) {
    result.convex = curve.convex;
    result.concave = curve.concave;
    return result;
  }
  // Where the operation is defined on one side of zero only, that side must be a convex set.
  const bool convex_domain = is_defined_on(node.op, operand.range, node.value) ||
                             (operand.range.hi > 0 ? operand.concave : operand.convex);
  if (curve.direction == 0 || !convex_domain) return result;
  result.convex = curve.convex && operand.bends_up(curve.direction);
  result.concave = curve.concave && operand.bends_up(-curve.direction);
  return result;
}

NodeId Convexity::mark(NodeId id, bool convex) {
  Shape marked = shape(id);
  (convex ? marked.convex : marked.concave) = true;
  marked.composed = false;
  shapes_[id] = marked;
  return id;
}

// Operands come before their users, so that `shape` never recurses far.
NodeId Convexity::rewritten(NodeId formula) {
  for (const NodeId id : reachable(graph_, {&formula, 1})) {
    if (rewritten_.contains(id)) continue;
    const Node node = graph_[id];
    shape(id);
    bool changed = false;
    graph_.for_each_operand(id, [&](NodeId operand) { changed |= rewritten_[operand] != operand; });
    NodeId rebuilt = id;
    if (changed && node.op == Op::sum) {
      std::vector<Term> terms(graph_.terms(id).begin(), graph_.terms(id).end());
      for (Term& term : terms) term.node = rewritten_[term.node];
      rebuilt = graph_.sum(terms, node.value);
    } else if (changed) {
      const NodeId a = rewritten_[node.a];
      rebuilt = is_binary(node.op)     ? graph_.binary(node.op, a, rewritten_[node.b])
                : node.op == Op::power ? graph_.power(a, node.value)
                                       : graph_.unary(node.op, a);
    }
    const NodeId better = improved(rebuilt);
    rewritten_[id] = better == kNoNode ? rebuilt : better;
  }
  return rewritten_[formula];
}

bool Convexity::gather_opaque(std::span<const Term> terms, ConvexSum& sum, bool trust) {
  const NodeId whole = graph_.sum(terms);
  if (must_stop_() || !has_convex_hessian(graph_, whole, box_, parameters_)) {
    if (!trust) return false;
    trusted_ = true;
  }
  // What is merely trusted is not marked, lest a proof elsewhere rest on it.
  sum.terms.push_back({trust ? whole : mark(whole, true), 1});
  return true;
}

std::optional<ConvexSum> Convexity::convex_sum(NodeId formula, double sign, bool trust) {
  const NodeId root = graph_.affine(sign, rewritten(formula));
  if (graph_.is_constant(root)) return ConvexSum{{}, graph_[root].value};
  std::vector<Term> terms = {{root, 1}};
  ConvexSum affine;
  if (graph_[root].op == Op::sum) {
    terms.assign(graph_.terms(root).begin(), graph_.terms(root).end());
    affine.constant = graph_[root].value;
  }
  std::vector<Term> nonlinear;
  for (const Term& term : terms) (shape(term.node).is_affine() ? affine.terms : nonlinear).push_back(term);

  // The finer the split, the tighter the linearisations. A term may need the others' curvature, though.
  ConvexSum split = affine;
  std::vector<Term> doubtful;
  for (const Term& term : nonlinear) {
    if (shape(term.node).bends_up(term.coefficient)) {
      split.terms.push_back(term);
    } else if (!doubtful.empty() || !gather_opaque({&term, 1}, split, false)) {
      doubtful.push_back(term);
    }
  }
  if (doubtful.empty() || (doubtful.size() > 1 && gather_opaque(doubtful, split, false))) return split;
  if ((trust || doubtful.size() < nonlinear.size()) && gather_opaque(nonlinear, affine, trust)) return affine;
  return std::nullopt;
}

}  // namespace stackel
