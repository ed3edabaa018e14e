// Price times quantity without a nonconvex term. At every KKT point, each follower's variable times its
// stationarity row is zero, and so is each multiplier times its slack. Adding multiples of these identities
// to a formula changes nothing there, and a linear system finds the multiples that cancel its products.
// Whether the leader sets the price or receives a dual makes no difference.
//
// A curved term of a stationarity row, such as a marginal cost c(y), counts as one more variable. The revenue
// then holds y c(y) in place of the price, and is often concave in the quantities.
#include "lower_level/convex/price_products.h"

#include <algorithm>
#include <cmath>

#include "model/cofactors.h"
#include "model/monomials.h"
#include "single_level/milp/convex_costs.h"
#include "single_level/milp/switch_products.h"
#include "subsolvers/lp/cancel_terms.h"

namespace stackel {
namespace {

/// Gives a curved term the index of a variable.
using CurveIndex = std::function<int(NodeId)>;

/// variable * zero. Nothing if it has a curved term, and there is no index for those.
std::optional<Monomials> identity_of(Graph& graph, int variable, NodeId zero, const CurveIndex& index_of) {
  Monomials product;
  std::optional<Polynomial> linear = as_polynomial(graph, zero, 1);
  if (!linear && index_of) {
    std::vector<Term> straight;
    for (const Term& term : terms_of(graph, zero)) {
      if (degree(graph, term.node) <= 1) straight.push_back(term);
      if (degree(graph, term.node) > 1) product[{variable, index_of(term.node)}] = term.coefficient;
    }
    linear = as_polynomial(graph, graph.sum(straight, constant_of(graph, zero)), 1);
  }
  if (!linear) return std::nullopt;
  product[{-1, variable}] = linear->constant;
  for (const LinearEntry& entry : linear->linear)
    product[std::minmax(variable, entry.variable)] += entry.coefficient;
  return product;
}

/// Those of the follower's variables come first. Nothing if any is missing.
std::vector<Monomials> identities_of(KktSystem& system, const KktFollower& follower,
                                     const CurveIndex& index_of = {}) {
  Graph& graph = system.graph;
  std::vector<Monomials> identities;
  const auto add = [&](int variable, NodeId zero) {
    std::optional<Monomials> identity = identity_of(graph, variable, zero, index_of);
    if (identity) identities.push_back(std::move(*identity));
    return identity.has_value();
  };
  for (size_t k = 0; k < follower.variables.size(); ++k) {
    if (!add(follower.variables[k], system.problem.rows[follower.stationarity[k]].body)) return {};
  }
  for (const KktCondition& condition : follower.conditions) {
    NodeId slack = condition.column < 0 ? Graph::kZero
                                        : graph.affine(1, graph.variable(condition.column), -condition.side);
    if (condition.row >= 0) {
      const Row& row = system.problem.rows[condition.row];
      slack = graph.add(slack, graph.affine(1, row.body, -row.lower));
    }
    if (!add(condition.multiplier, graph.affine(condition.sign, slack))) return {};
  }
  return identities;
}

class Canceller {
 public:
  Canceller(KktSystem& system, Budget& budget)
      : system_(system),
        graph_(system.graph),
        budget_(budget),
        owners_(system.names.size(), -1),
        is_multiplier_(owners_.size()),
        identities_(system.followers.size()) {
    for (int k = 0; k < std::ssize(system.followers); ++k) {
      for (const int variable : system.followers[k].variables) owners_[variable] = k;
      for (const KktCondition& condition : system.followers[k].conditions) {
        owners_[condition.multiplier] = k;
        is_multiplier_[condition.multiplier] = 1;
      }
    }
    for (const auto& [variable, row] : system.dual_rows) {
      const NodeId body = system.problem.rows[row].body;
      const double slope = graph_[gradient(graph_, body, {&variable, 1}).front()].value;
      duals_[graph_.variable(variable)] =
          graph_.add(graph_.variable(variable), graph_.affine(-1 / slope, body));
    }
  }

  /// `sign` times the formula should be convex; with zero it should be linear. Returns whether it was
  /// rewritten.
  bool rewrite(NodeId& formula, double sign) {
    if (degree(graph_, formula) <= 1 || (sign > 0 && is_sum_of_squares(graph_, formula))) return false;
    SplitFormula split = split_off_monomials(graph_, formula);
    if (is_tractable(split.monomials, sign, false)) return false;
    for (const bool keep_squares : {true, false}) {  // a square keeps more digits than its expansion
      split = split_off_monomials(graph_, substitute(graph_, {&formula, 1}, duals_).front(), keep_squares);
      const Monomials squares = split_off_monomials(graph_, split.rest).monomials;
      if (keep_squares && !is_tractable(squares, sign, false)) continue;
      for (const Target target : {Target::all, Target::mixed, Target::mixed_without_switch}) {
        std::optional<Monomials> result = cancelled(split.monomials, target);
        if (!result || *result == split.monomials ||
            (!is_curved(*result) && !is_tractable(*result, sign, true)))
          continue;
        formula = graph_.add(split.rest, formula_with_curves(*result));
        return true;
      }
    }
    return false;
  }

 private:
  /// Which products of a follower's variable or multiplier must go. Mixed ones are all but those of two
  /// variables of followers, which may be convex.
  enum class Target { all, mixed, mixed_without_switch };

  bool is_curve(int index) const { return index >= std::ssize(system_.names); }

  bool is_curved(const Monomials& monomials) const {
    return std::ranges::any_of(
        monomials, [&](const auto& entry) { return is_curve(entry.first.second) && entry.second != 0; });
  }

  /// A curve belongs to the follower if it holds only that one's variables.
  int index_of(NodeId curve, int follower) {
    const auto [entry, is_new] = curve_indices_.try_emplace(curve, static_cast<int>(owners_.size()));
    if (!is_new) return entry->second;
    const auto is_own = [&](int variable) {
      return owners_[variable] == follower && is_multiplier_[variable] == 0;
    };
    owners_.push_back(std::ranges::all_of(variables_of(graph_, curve), is_own) ? follower : -1);
    is_multiplier_.push_back(0);
    curves_.push_back(curve);
    return entry->second;
  }

  NodeId formula_with_curves(const Monomials& monomials) {
    Monomials plain;
    std::map<NodeId, std::vector<Term>> cofactors;
    for (const auto& [term, value] : monomials) {
      if (!is_curve(term.second)) plain[term] = value;
      if (is_curve(term.second))
        cofactors[curves_[term.second - system_.names.size()]].push_back(
            {graph_.variable(term.first), value});
    }
    std::vector<Term> terms = {{formula_of(graph_, plain), 1}};
    for (const auto& [curve, parts] : cofactors)
      terms.push_back({merged_product(graph_, graph_.sum(parts), curve), 1});
    return graph_.sum(terms);
  }

  bool has_switch(Monomial term) const {
    return term.first >= 0 && !is_curve(term.second) &&
           (is_switch(system_.problem.unknowns[term.first]) ||
            is_switch(system_.problem.unknowns[term.second]));
  }

  int owner_of(Monomial term) const {
    return term.first < 0 ? -1 : std::max(owners_[term.first], owners_[term.second]);
  }

  bool must_cancel(Monomial term, Target target) const {
    if (owner_of(term) < 0 || (target == Target::mixed_without_switch && has_switch(term))) return false;
    return target == Target::all || is_multiplier_[term.first] != 0 || is_multiplier_[term.second] != 0 ||
           std::min(owners_[term.first], owners_[term.second]) < 0;
  }

  bool is_tractable(const Monomials& monomials, double sign, bool allow_switches) {
    std::vector<QuadraticCost> curved;
    for (const auto& [term, value] : monomials) {
      if (term.first >= 0 && value != 0 && !(allow_switches && has_switch(term)))
        curved.push_back({term.first, term.second, sign * value});
    }
    return curved.empty() || (sign != 0 && is_convex(curved, budget_));
  }

  std::optional<Monomials> cancelled(const Monomials& monomials, Target target) {
    std::map<int, Monomials> shares;  // by follower
    for (const auto& [term, value] : monomials) shares[owner_of(term)][term] = value;
    Monomials sum;
    for (auto& [owner, share] : shares) {
      if (owner >= 0 && identities_[owner].empty())
        identities_[owner] =
            identities_of(system_, system_.followers[owner],
                          [this, follower = owner](NodeId curve) { return index_of(curve, follower); });
      const auto goes = [&](Monomial term) { return must_cancel(term, target); };
      if (owner >= 0 && (budget_.exhausted() || !cancel_terms(share, identities_[owner], goes, budget_)))
        return std::nullopt;
      for (const auto& [term, value] : share) sum[term] += value;
    }
    return sum;
  }

  KktSystem& system_;
  Graph& graph_;
  Budget& budget_;
  std::vector<int> owners_;  // by unknown: its follower, or -1
  std::vector<char> is_multiplier_;
  std::vector<std::vector<Monomials>> identities_;  // by follower, once they are needed
  std::unordered_map<NodeId, NodeId> duals_;        // each in terms of multipliers
  std::vector<NodeId> curves_;                      // their indices follow the unknowns'
  std::unordered_map<NodeId, int> curve_indices_;
};

}  // namespace

std::vector<std::string> cancel_price_products(KktSystem& system, Budget& budget) {
  Canceller canceller(system, budget);
  std::vector<std::string> names;
  if (canceller.rewrite(system.problem.objective, 1)) names.push_back(system.objective_name);
  for (int k = 0; k < system.leader_rows; ++k) {
    Row& row = system.problem.rows[k];
    if (canceller.rewrite(row.body, (std::isinf(row.lower) ? 1 : 0) - (std::isinf(row.upper) ? 1 : 0)))
      names.push_back(system.row_names[k]);
  }
  return names;
}

NodeId duality_gap(KktSystem& system, const KktFollower& follower) {
  Monomials sum;
  for (const Monomials& identity : identities_of(system, follower)) {
    for (const auto& [term, value] : identity) sum[term] += value;
  }
  return sum.empty() ? kNoNode : formula_of(system.graph, sum);
}

}  // namespace stackel
