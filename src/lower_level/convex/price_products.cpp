// Price times quantity without a nonconvex term. At every KKT point, each follower's variable times its
// stationarity row is zero, and so is each multiplier times its slack. Adding multiples of these identities
// to a formula changes nothing there, and a linear system finds the multiples that cancel its products.
// Whether the leader sets the price or receives a dual makes no difference.
#include "lower_level/convex/price_products.h"

#include <algorithm>
#include <cmath>

#include "model/monomials.h"
#include "single_level/milp/convex_costs.h"
#include "single_level/milp/switch_products.h"
#include "subsolvers/lp/cancel_terms.h"

namespace stackel {
namespace {

/// Nothing unless the follower's conditions are linear. Those of its variables come first.
std::vector<Monomials> identities_of(KktSystem& system, const KktFollower& follower) {
  Graph& graph = system.graph;
  std::vector<Monomials> identities;
  const auto add = [&](int variable, NodeId zero) {
    const std::optional<Polynomial> linear = as_polynomial(graph, zero, 1);
    if (!linear) return false;
    Monomials& product = identities.emplace_back(Monomials{{{-1, variable}, linear->constant}});
    for (const LinearEntry& entry : linear->linear)
      product[std::minmax(variable, entry.variable)] += entry.coefficient;
    return true;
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
        if (!result || *result == split.monomials || !is_tractable(*result, sign, true)) continue;

        formula = graph_.add(split.rest, formula_of(graph_, *result));
        return true;
      }
    }
    return false;
  }

 private:
  /// Which products of a follower's variable or multiplier must go. Mixed ones are all but those of two
  /// variables of followers, which may be convex.
  enum class Target { all, mixed, mixed_without_switch };

  bool has_switch(Monomial term) const {
    return term.first >= 0 && (is_switch(system_.problem.unknowns[term.first]) ||
                               is_switch(system_.problem.unknowns[term.second]));
  }

  int owner_of(Monomial term) const {
    return term.first < 0 ? -1 : std::max(owners_[term.first], owners_[term.second]);
  }

  bool must_cancel(Monomial term, Target target) const {
    if (owner_of(term) < 0 || (target == Target::mixed_without_switch && has_switch(term))) return false;
    return target == Target::all || is_multiplier_[term.second] != 0 ||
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
        identities_[owner] = identities_of(system_, system_.followers[owner]);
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

std::vector<NodeId> duality_gaps(KktSystem& system) {
  std::vector<NodeId> gaps;
  for (const KktFollower& follower : system.followers) {
    Monomials sum;
    for (const Monomials& identity : identities_of(system, follower)) {
      for (const auto& [term, value] : identity) sum[term] += value;
    }
    if (!sum.empty()) gaps.push_back(formula_of(system.graph, sum));
  }
  return gaps;
}

}  // namespace stackel
