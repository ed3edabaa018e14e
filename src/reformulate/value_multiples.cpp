#include "reformulate/value_multiples.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "model/monomials.h"
#include "subsolvers/lp/cancel_terms.h"

namespace stackel {
namespace {

Monomials objective_of(const LinearLevel& level) {
  Monomials terms = monomials_of(level.offset);
  for (const LinearLevel::Column& column : level.columns) {
    if (column.cost != 0) terms[{-1, column.variable}] += column.cost;
    for (const LinearEntry& price : column.prices)
      terms[std::minmax(price.variable, column.variable)] += price.coefficient;
  }
  for (const auto& [first, second, coefficient] : level.curvature)
    terms[std::minmax(level.columns[first].variable, level.columns[second].variable)] += coefficient;
  return terms;
}

Monomials residual_of(const LinearLevel& level, const LinearLevel::Row& row) {
  Monomials terms = {{{-1, -1}, -row.side}};
  for (const auto& [column, coefficient] : row.own) terms[{-1, level.columns[column].variable}] = coefficient;
  for (const auto& [variable, coefficient] : row.outer) terms[{-1, variable}] = coefficient;
  return terms;
}

}  // namespace

std::optional<ValueMultiples> as_value_multiples(ModelData& model, NodeId formula,
                                                 std::span<const LinearLevel> followers, bool use_equalities,
                                                 Budget& budget) {
  const auto is_lower = [&](int variable) {
    return variable >= 0 && model.variables[variable].block != ModelData::kLeader;
  };
  SplitFormula split = split_off_monomials(model.graph, formula);
  if (degree(model.graph, split.rest, is_lower) > 0) return std::nullopt;
  ValueMultiples result{std::vector<double>(followers.size())};
  for (std::size_t k = 0; k < followers.size(); ++k) {
    const LinearLevel& level = followers[k];
    if (level.columns.empty()) continue;
    const int block = model.variables[level.columns[0].variable].block;
    const auto is_own = [&](int variable) {
      return variable >= 0 && model.variables[variable].block == block;
    };
    const auto must_cancel = [&](Monomial term) { return is_own(term.first) || is_own(term.second); };
    std::vector<Monomials> identities = {objective_of(level)};
    std::optional<std::vector<double>> factors =
        cancel_terms(split.monomials, identities, must_cancel, budget);
    for (const LinearLevel::Row& row : level.rows) {
      if (!factors && use_equalities && row.is_equality) identities.push_back(residual_of(level, row));
    }
    if (identities.size() > 1) factors = cancel_terms(split.monomials, identities, must_cancel, budget);
    if (!factors) return std::nullopt;
    result.multiples[k] = -factors->front();
  }
  result.rest = model.graph.add(split.rest, formula_of(model.graph, split.monomials));
  return result;
}

}  // namespace stackel
