// Price times quantity without a nonconvex term. At every KKT point, each follower's variable times its
// stationarity row is zero, and so is each multiplier times its slack. Adding multiples of these identities
// to the objective changes nothing there; a linear system finds multiples that cancel every product but those
// of two follower's variables. In market models this is the known use of strong duality.

#include <cmath>
#include <map>

#include "lower_level/convex/kkt_system.h"
#include "model/algebra.h"
#include "single_level/milp/convex_costs.h"
#include "single_level/milp/from_problem.h"
#include "subsolvers/lp/lp.h"

namespace stackel {
namespace {

// Keyed by two variables, where -1 stands for the number one.
using Monomials = std::map<std::pair<int, int>, double>;

Monomials times(int variable, const Polynomial& linear) {
  Monomials product{{{-1, variable}, linear.constant}};
  for (const LinearEntry& entry : linear.linear)
    product[std::minmax(variable, entry.variable)] += entry.coefficient;
  return product;
}

// Returns nothing unless the conditions are linear.
std::optional<std::vector<Monomials>> identities_of(KktSystem& system) {
  Graph& graph = system.graph;
  std::vector<Monomials> identities;
  const auto add = [&](int variable, NodeId zero) {
    const std::optional<Polynomial> linear = as_polynomial(graph, zero, 1);
    if (linear) identities.push_back(times(variable, *linear));
    return linear.has_value();
  };
  for (const KktFollower& follower : system.followers) {
    for (size_t k = 0; k < follower.variables.size(); ++k) {
      if (!add(follower.variables[k], system.problem.rows[follower.stationarity[k]].body))
        return std::nullopt;
    }
    for (const KktCondition& condition : follower.conditions) {
      NodeId slack = condition.column < 0
                         ? Graph::kZero
                         : graph.affine(1, graph.variable(condition.column), -condition.side);
      if (condition.row >= 0) {
        const Row& row = system.problem.rows[condition.row];
        slack = graph.add(slack, graph.affine(1, row.body, -row.lower));
      }
      if (!add(condition.multiplier, slack)) return std::nullopt;
    }
  }
  return identities;
}

// The objective with each dual written in multipliers, by the row that defines it.
std::optional<Monomials> objective_in_multipliers(KktSystem& system, std::vector<char>& is_multiplier) {
  Graph& graph = system.graph;
  std::unordered_map<NodeId, NodeId> duals;
  for (const auto& [variable, row] : system.dual_rows) {
    const NodeId body = system.problem.rows[row].body;
    const double slope = graph[gradient(graph, body, {&variable, 1}).front()].value;
    duals[graph.variable(variable)] = graph.add(graph.variable(variable), graph.affine(-1 / slope, body));
  }
  const NodeId formula = substitute(graph, {&system.problem.objective, 1}, std::move(duals)).front();
  const std::optional<Polynomial> objective = as_polynomial(graph, formula);
  if (!objective) return std::nullopt;
  for (const KktFollower& follower : system.followers) {
    for (const KktCondition& condition : follower.conditions) is_multiplier[condition.multiplier] = 1;
  }
  Monomials monomials{{{-1, -1}, objective->constant}};
  for (const LinearEntry& entry : objective->linear) monomials[{-1, entry.variable}] = entry.coefficient;
  for (const QuadraticEntry& entry : objective->quadratic)
    monomials[{entry.first, entry.second}] = entry.coefficient;
  return monomials;
}

// Multiples of the identities that cancel the monomials for which `must_cancel` holds.
template <class Predicate>
bool add_cancelling_multiples(Monomials& objective, const std::vector<Monomials>& identities,
                              Predicate must_cancel) {
  std::map<std::pair<int, int>, Cut> equations;
  Lp lp;
  for (const Monomials& identity : identities) {
    const int column = lp.add_column(-kInfinity, kInfinity, 0);
    for (const auto& [key, value] : identity) {
      if (must_cancel(key)) equations[key].add(column, value);
    }
  }
  for (const auto& [key, value] : objective) {
    if (must_cancel(key)) equations[key].lower = -value;
  }
  for (const auto& [key, equation] : equations) {
    const double side = std::isfinite(equation.lower) ? equation.lower : 0;
    lp.add_row(equation.columns, equation.values, side, side);
  }
  if (lp.solve() != LpStatus::optimal) return false;
  Monomials magnitudes;
  for (size_t k = 0; k < identities.size(); ++k) {
    for (const auto& [key, value] : identities[k]) {
      objective[key] += lp.primal()[k] * value;
      magnitudes[key] += std::abs(lp.primal()[k] * value);
    }
  }
  std::erase_if(objective,
                [&](const auto& term) { return std::abs(term.second) <= 1e-13 * magnitudes[term.first]; });
  return std::none_of(objective.begin(), objective.end(),
                      [&](const auto& term) { return must_cancel(term.first); });
}

bool linearise_dual_products(KktSystem& system, Budget& budget) {
  if (system.dual_rows.empty() || budget.exhausted()) return false;
  Graph& graph = system.graph;
  std::vector<char> is_multiplier(system.names.size(), 0);
  std::optional<Monomials> objective = objective_in_multipliers(system, is_multiplier);
  const auto identities = identities_of(system);
  if (!objective || !identities) return false;
  std::vector<char> is_followers(system.names.size(), 0);
  for (const KktFollower& follower : system.followers) {
    for (const int variable : follower.variables) is_followers[variable] = 1;
  }
  const auto must_cancel = [&](std::pair<int, int> key) {
    return key.first >= 0 &&
           (is_multiplier[key.second] || is_followers[key.first] != is_followers[key.second]);
  };
  if (!add_cancelling_multiples(*objective, *identities, must_cancel)) return false;

  std::vector<Term> terms;
  std::vector<QuadraticCost> remaining;
  const auto factor = [&](int variable) { return variable < 0 ? Graph::kOne : graph.variable(variable); };
  for (const auto& [key, value] : *objective) {
    terms.push_back({graph.product(factor(key.first), factor(key.second)), value});
    if (key.first >= 0) remaining.push_back({key.first, key.second, value});
  }
  if (!is_convex(remaining, budget)) return false;
  system.problem.objective = graph.sum(terms);
  return true;
}

}  // namespace

std::optional<Milp> linear_form(KktSystem& system, Budget& budget) {
  if (system.is_cut_short) return std::nullopt;
  std::optional<Milp> milp = as_milp(system.problem, budget);
  return !milp && linearise_dual_products(system, budget) ? as_milp(system.problem, budget) : milp;
}

}  // namespace stackel
