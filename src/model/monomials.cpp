#include "model/monomials.h"

namespace stackel {

Monomials monomials_of(const Polynomial& polynomial) {
  Monomials monomials{{{-1, -1}, polynomial.constant}};
  for (const LinearEntry& entry : polynomial.linear) monomials[{-1, entry.variable}] += entry.coefficient;
  for (const QuadraticEntry& entry : polynomial.quadratic)
    monomials[{entry.first, entry.second}] += entry.coefficient;
  return monomials;
}

NodeId formula_of(Graph& graph, const Monomials& monomials) {
  const auto factor = [&](int variable) { return variable < 0 ? Graph::kOne : graph.variable(variable); };
  std::vector<Term> terms;
  terms.reserve(monomials.size());
  for (const auto& [monomial, coefficient] : monomials)
    terms.push_back({graph.product(factor(monomial.first), factor(monomial.second)), coefficient});
  return graph.sum(terms);
}

SplitFormula split_off_monomials(Graph& graph, NodeId formula, bool keep_squares) {
  std::vector<Term> low;
  std::vector<Term> high;
  for (const Term& term : terms_of(graph, formula)) {
    const Op op = graph[term.node].op;
    const bool is_low =
        op == Op::variable || (!(keep_squares && op == Op::power) && degree(graph, term.node) <= 2);
    (is_low ? low : high).push_back(term);
  }
  const std::optional<Polynomial> polynomial =
      as_polynomial(graph, graph.sum(low, constant_of(graph, formula)));
  if (!polynomial) return {{}, formula};
  return {monomials_of(*polynomial), graph.sum(high)};
}

}  // namespace stackel
