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
  if (node.op == Op::sum || (node.op == Op::product && known.degree == 2)) {
    const NodeId paired = known.convex || known.concave ? id : with_relative_entropies(id);
    const NodeId squares = with_squares(paired);
    return squares == kNoNode && paired != id ? paired : squares;
  }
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

// With A the sum of a_i u_i, the sum of a_i u_i log u_i less A log v is that of a_i u_i log(u_i / v). These
// are convex if v is concave. `cross` is a multiple of A log v, or of v log v. Changes the terms only if it
// succeeds.
bool Convexity::pair_entropies(Term cross, std::vector<Term>& terms) {
  const Node node = graph_[cross.node];
  const bool is_product =
      node.op == Op::product && (graph_[node.a].op == Op::log) != (graph_[node.b].op == Op::log);
  if (!is_product && node.op != Op::xlogx) return false;
  const NodeId amount = is_product && graph_[node.a].op == Op::log ? node.b : node.a;
  const NodeId total = is_product ? graph_[amount == node.a ? node.b : node.a].a : node.a;
  if (shape(amount).degree != 1 || shape(total).degree == 0 || !shape(total).concave) return false;
  std::vector<Term> parts = terms_of(graph_, amount);
  const bool is_whole_part =
      is_product && std::ranges::count(terms, graph_.unary(Op::xlogx, amount), &Term::node) > 0;
  if (is_whole_part) parts = {{amount, 1}};
  if (!is_whole_part && constant_of(graph_, amount) != 0) return false;
  std::vector<Term> changes = {{cross.node, -cross.coefficient}};
  for (const auto& [part, weight] : parts) {
    const NodeId own = graph_.unary(Op::xlogx, part);
    const auto found = std::ranges::find(terms, own, &Term::node);
    const double needed = -cross.coefficient * weight;
    if (own == cross.node || found == terms.end() || found->coefficient / needed < 1 - 4 * kEpsilon ||
        shape(part).range.lo < 0)
      return false;
    changes.push_back({own, -needed});
    changes.push_back(
        {mark(graph_.product(part, graph_.unary(Op::log, graph_.quotient(part, total))), true), needed});
  }
  changes.insert(changes.end(), terms.begin(), terms.end());
  terms = terms_of(graph_, graph_.sum(changes));
  return true;
}

NodeId Convexity::with_relative_entropies(NodeId id) {
  std::vector<Term> terms = terms_of(graph_, id);
  if (std::ranges::none_of(terms, [&](const Term& term) { return graph_[term.node].op == Op::xlogx; }))
    return id;
  for (const Term& term : terms_of(graph_, id)) {
    if (!must_stop_() && std::ranges::count(terms, term) > 0) pair_entropies(term, terms);
  }
  return graph_.sum(terms, constant_of(graph_, id));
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
  if (bottom.range.lo < 0 && bottom.range.hi > 0) return kNoNode;
  if (shape(node.a).degree == 0) return graph_.product(node.a, graph_.power(node.b, -1));
  if (bottom.degree != 1 || !shape(node.a).is_affine()) return kNoNode;
  // (k * d + c) / d is k + c / d.
  const auto first_coefficient = [&](NodeId formula) {
    const std::vector<Term> terms = terms_of(graph_, formula);
    return std::ranges::find(terms, 1, [&](const Term& term) { return shape(term.node).degree; })
        ->coefficient;
  };
  const double ratio = first_coefficient(node.a) / first_coefficient(node.b);
  const Term difference[] = {{node.a, 1}, {node.b, -ratio}};
  const NodeId remainder = graph_.sum(difference);
  if (shape(remainder).degree > 0) return kNoNode;
  return graph_.affine(1, graph_.product(remainder, graph_.power(node.b, -1)), ratio);
}

NodeId Convexity::monomial(NodeId id) {
  const Node node = graph_[id];
  if (node.op != Op::product && node.op != Op::quotient && node.op != Op::power) return kNoNode;
  std::vector<Term> factors = factors_of(graph_, node.op == Op::power ? node.a : id);
  if (factors.size() < 2) return kNoNode;
  double total = 0;
  int rising = 0;
  int falling = 0;
  bool all_affine = true;
  bool all_concave = true;
  bool logarithm_convex = true;
  for (Term& factor : factors) {
    if (node.op == Op::power) factor.coefficient *= node.value;
    const Shape base = shape(factor.node);
    if (base.range.lo < 0) return kNoNode;
    total += base.degree > 0 ? factor.coefficient : 0;
    rising += base.degree > 0 && factor.coefficient > 0 ? 1 : 0;
    falling += base.degree > 0 && factor.coefficient <= 0 ? 1 : 0;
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
  if (all_concave && falling == 0 && total <= 1 + kRounding) return mark(id, false);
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
