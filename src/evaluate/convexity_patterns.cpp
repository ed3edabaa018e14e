// The convex and concave formulas that composition alone does not recognise (Boyd and Vandenberghe, "Convex
// Optimization", sections 3.1.5 and 3.2.6).
#include <algorithm>

#include "evaluate/convexity.h"
#include "model/algebra.h"

namespace stackel {
namespace {

constexpr std::size_t kMostFactors = 200;
constexpr int kDeepestPerspective = 2;

// The bases of a product, with their exponents as coefficients; none if there are too many.
std::vector<Term> factors_of(const Graph& graph, NodeId id) {
  std::vector<Term> factors;
  std::vector<Term> pending = {{id, 1}};
  while (!pending.empty()) {
    if (factors.size() + pending.size() > kMostFactors) return {};
    const Term next = pending.back();
    pending.pop_back();
    const Node& node = graph[next.node];
    if (node.op == Op::product || node.op == Op::quotient) {
      pending.push_back({node.a, next.coefficient});
      pending.push_back({node.b, node.op == Op::product ? next.coefficient : -next.coefficient});
    } else if (node.op == Op::power) {
      factors.push_back({node.a, next.coefficient * node.value});
    } else {
      factors.push_back(next);
    }
  }
  return factors;
}

}  // namespace

NodeId Convexity::improved(NodeId id) {
  const Node node = graph_[id];
  const Shape known = shape(id);
  if (known.is_affine()) return kNoNode;
  if (node.op == Op::sum || (node.op == Op::product && known.degree == 2)) return with_squares(id);
  if (known.convex || known.concave) return kNoNode;
  NodeId found = norm_or_log_sum(id);
  if (found == kNoNode && node.op == Op::quotient) found = fraction(id);
  if (found == kNoNode && node.op == Op::product) found = perspective(node.a, node.b, id);
  if (found == kNoNode && node.op == Op::product) found = perspective(node.b, node.a, id);
  return found == kNoNode ? monomial(id) : found;
}

// Also shortens a sum of many more squares than variables.
NodeId Convexity::with_squares(NodeId id) {
  std::vector<Term> quadratic;
  std::vector<Term> others;
  for (const Term& term : terms_of(graph_, id))
    (shape(term.node).degree == 2 ? quadratic : others).push_back(term);
  if (quadratic.empty()) return kNoNode;
  const NodeId part = graph_.sum(quadratic);
  const Shape known = shape(part);
  if ((known.convex || known.concave) && quadratic.size() <= 2 * variables_of(graph_, part).size())
    return kNoNode;
  const NodeId squares = as_squares(graph_, part, must_stop_);
  if (squares == kNoNode) return kNoNode;
  others.push_back({squares, 1});
  return graph_.sum(others, constant_of(graph_, id));
}

// The squared length of a vector whose components are affine, or convex and not negative.
bool Convexity::is_sum_of_squares(NodeId id) {
  const std::vector<Term> terms = terms_of(graph_, id);
  return constant_of(graph_, id) >= 0 && std::all_of(terms.begin(), terms.end(), [&](const Term& term) {
           const Node node = graph_[term.node];
           return term.coefficient > 0 && node.op == Op::power && node.value == 2 &&
                  shape(term.node).convex && shape(term.node).composed;
         });
}

NodeId Convexity::norm_or_log_sum(NodeId id) {
  const Node node = graph_[id];
  if (node.op == Op::power && node.value >= 0.5 && node.value < 1) {
    NodeId squares = node.a;
    if (!is_sum_of_squares(squares) && shape(squares).degree == 2)
      squares = as_squares(graph_, squares, must_stop_);
    if (squares == kNoNode || !is_sum_of_squares(squares)) return kNoNode;
    const NodeId power = graph_.power(squares, node.value);
    return graph_[power].op == Op::power && graph_[power].value == node.value ? mark(power, true) : kNoNode;
  }
  if (node.op != Op::log || constant_of(graph_, node.a) < 0) return kNoNode;
  for (const Term& term : terms_of(graph_, node.a)) {
    const Node summand = graph_[term.node];
    if (term.coefficient < 0 || summand.op != Op::exp || !shape(summand.a).convex) return kNoNode;
  }
  return mark(id, true);
}

NodeId Convexity::fraction(NodeId id) {
  const Node node = graph_[id];
  const Shape bottom = shape(node.b);
  if (bottom.concave && bottom.range.lo >= 0 && is_sum_of_squares(node.a)) return mark(id, true);
  if (!bottom.is_affine() || !shape(node.a).is_affine() || bottom.range.contains(0)) return kNoNode;
  // (k * d + c) / d is k + c / d.
  const double ratio = terms_of(graph_, node.a)[0].coefficient / terms_of(graph_, node.b)[0].coefficient;
  const Term difference[] = {{node.a, 1}, {node.b, -ratio}};
  const NodeId remainder = graph_.sum(difference);
  if (!graph_.is_constant(remainder)) return kNoNode;
  const double scale = graph_[remainder].value;
  return graph_.affine(scale, graph_.power(node.b, -1), ratio);
}

NodeId Convexity::monomial(NodeId id) {
  const Node node = graph_[id];
  if (node.op != Op::product && node.op != Op::quotient && node.op != Op::power) return kNoNode;
  if (node.op == Op::product) {  // u * log(u)
    for (const auto& [plain, other] : {std::pair(node.a, node.b), std::pair(node.b, node.a)}) {
      if (graph_[other].op == Op::log && graph_[other].a == plain && shape(plain).is_affine())
        return mark(id, true);
    }
  }
  std::vector<Term> factors = factors_of(graph_, node.op == Op::power ? node.a : id);
  if (factors.size() < 2) return kNoNode;
  double total = 0;
  int rising = 0;
  bool all_affine = true;
  bool all_concave = true;
  bool logarithm_convex = true;
  for (Term& factor : factors) {
    if (node.op == Op::power) factor.coefficient *= node.value;
    const Shape base = shape(factor.node);
    if (base.range.lo < 0) return kNoNode;
    total += factor.coefficient;
    rising += factor.coefficient > 0 ? 1 : 0;
    all_affine &= base.is_affine();
    all_concave &= base.concave;
    logarithm_convex &= graph_[factor.node].op == Op::exp
                            ? shape(graph_[factor.node].a).bends_up(factor.coefficient)
                            : factor.coefficient < 0 && base.concave;
  }
  if (logarithm_convex) {
    for (Term& factor : factors) {
      factor.node =
          graph_[factor.node].op == Op::exp ? graph_[factor.node].a : graph_.unary(Op::log, factor.node);
    }
    return graph_.unary(Op::exp, graph_.sum(factors));
  }
  constexpr double kRounding = 4 * kEpsilon;  // 0.3 + 0.7 stands for 1
  if (all_concave && rising == factors.size() && total <= 1 + kRounding) return mark(id, false);
  return all_affine && rising == 1 && total >= 1 - kRounding ? mark(id, true) : kNoNode;
}

// d * g(u / d), with d positive, and u and d affine, has the curvature of g.
NodeId Convexity::perspective(NodeId scale, NodeId inner, NodeId product) {
  if (!shape(scale).is_affine() || shape(scale).range.lo < 0 || nesting_ == kDeepestPerspective)
    return kNoNode;
  const int first_new = graph_.variable_count();
  std::unordered_map<NodeId, NodeId> ratios;
  for (const NodeId id : reachable(graph_, {&inner, 1})) {
    const Node node = graph_[id];
    if ((node.op == Op::quotient && node.b == scale && shape(node.a).is_affine()) ||
        (node.op == Op::power && node.a == scale && node.value == -1)) {
      box_.push_back(shape(id).range);
      ratios[id] = graph_.new_variable();
    }
  }
  if (ratios.empty()) return kNoNode;
  const NodeId plain = substitute(graph_, {&inner, 1}, std::move(ratios)).front();
  const std::vector<int> variables = variables_of(graph_, plain);
  if (variables.empty() || variables.front() < first_new) return kNoNode;
  ++nesting_;
  const Shape found = shape(rewritten(plain));
  --nesting_;
  return found.convex || found.concave ? mark(product, found.convex) : kNoNode;
}

}  // namespace stackel
