#include "lower_level/parametric/stationarity.h"

#include <unordered_set>

#include "model/algebra.h"
#include "model/cofactors.h"
#include "model/disjoint_sets.h"

namespace stackel {
namespace {

constexpr int kDeepestFactor = 8;
constexpr std::size_t kMostFactors = 8;
/// Stands for all rows that need Fritz John multipliers.
constexpr int kUnqualified = 0;

Row at_most(NodeId body, double bound) { return {body, -kInfinity, bound}; }
Row at_least(NodeId body, double bound) { return {body, bound, kInfinity}; }

/// The formula divided by a linear one that is a factor of each of its terms; kNoNode if it is not.
NodeId without_factor(Graph& graph, NodeId formula, NodeId factor, int depth = 0) {
  if (const std::optional<Proportion> share = proportion(graph, formula, factor);
      share && share->constant == 0)
    return graph.constant(share->factor);
  const Node node = graph[formula];
  if (depth > kDeepestFactor) return kNoNode;
  if (node.op == Op::power && node.a == factor && node.value > 1 && is_whole(node.value))
    return graph.power(factor, node.value - 1);
  if (node.op == Op::product) {
    if (const NodeId a = without_factor(graph, node.a, factor, depth + 1); a != kNoNode)
      return graph.product(a, node.b);
    const NodeId b = without_factor(graph, node.b, factor, depth + 1);
    return b == kNoNode ? kNoNode : graph.product(node.a, b);
  }
  if (node.op != Op::sum) return kNoNode;
  std::vector<Term> terms = terms_of(graph, formula);
  const auto curved = std::partition(terms.begin(), terms.end(),
                                     [&](const Term& term) { return graph[term.node].op == Op::variable; });
  const NodeId linear = graph.sum({terms.begin(), curved}, node.value);
  if (linear == formula) return kNoNode;
  terms.erase(terms.begin(), curved);
  if (linear != Graph::kZero) terms.push_back({linear, 1});
  for (Term& term : terms) {
    term.node = without_factor(graph, term.node, factor, depth + 1);
    if (term.node == kNoNode) return kNoNode;
  }
  return graph.sum(terms);
}

/// The ways for a formula to be zero, given what may be its factors. Branches that cross, as those of
/// x y + y^3, relax far better one by one. So does the balance of a phase, apart from the phase's amount.
Disjunction roots_of(Graph& graph, NodeId formula, std::span<const NodeId> factors) {
  for (const NodeId factor : factors) {
    const NodeId rest = without_factor(graph, formula, factor);
    if (rest != kNoNode && !graph.is_constant(rest)) return {{{{factor, 0, 0}}}, {{{rest, 0, 0}}}};
  }
  return {{{{formula, 0, 0}}}};
}

class Derivation {
 public:
  Derivation(Graph& graph, const LowerLevel& level)
      : graph_(graph), level_(level), groups_(level.own_count() + 1) {
    for (int k = 0; k < level.own_count(); ++k) {
      const Interval range = level.compiled().box[k];
      if (level.is_integer(k) || range.lo == range.hi) continue;
      positions_.push_back(k);
      variables_.push_back(level.variable(k));
    }
    residual_terms_.resize(variables_.size());
  }

  Stationarity run(std::span<const BoundFormulas> bounds) {
    if (variables_.empty()) return {};
    for (const Row& row : level_.problem().rows) add_row(row);
    NodeId weight = Graph::kOne;
    if (!normalised_.empty()) {
      weight = new_multiplier({0, 1});
      normalised_.push_back({weight, 1});
      result_.rows.push_back({graph_.sum(normalised_), 1, 1});
    }
    add_objective(weight);

    const std::vector<Alternative> exemptions = find_exemptions();
    for (std::size_t j = 0; j < variables_.size(); ++j) {
      const NodeId residual = graph_.sum(residual_terms_[j]);
      if (residual == Graph::kZero) continue;
      Disjunction cases = balance(positions_[j], residual,
                                  bounds.empty() ? own_bounds(positions_[j]) : bounds[positions_[j]]);
      cases.insert(cases.end(), exemptions.begin(), exemptions.end());
      result_.disjunctions.push_back(std::move(cases));
    }
    return std::move(result_);
  }

 private:
  NodeId new_multiplier(Interval range) {
    result_.multipliers.push_back({graph_.variable_count(), range.lo, range.hi});
    return graph_.new_variable();
  }

  void add_gradient(const std::vector<NodeId>& partials, NodeId multiplier) {
    for (std::size_t j = 0; j < partials.size(); ++j) {
      if (partials[j] != Graph::kZero)
        residual_terms_[j].push_back({graph_.product(multiplier, partials[j]), 1});
    }
  }

  /// Where no chain of rows links a variable to an unqualified one, the reply is optimal in that variable's
  /// group under linear rows alone. So its conditions hold with a weight of one, also where the other weight
  /// is zero.
  void add_objective(NodeId weight) {
    const std::vector<NodeId> partials = gradient(graph_, level_.problem().objective, variables_);
    for (int j = 0; j < std::ssize(partials); ++j) {
      const bool is_weighted = groups_.first(j + 1) == kUnqualified;
      if (partials[j] != Graph::kZero)
        residual_terms_[j].push_back({graph_.product(is_weighted ? weight : Graph::kOne, partials[j]), 1});
    }
  }

  void link(const std::vector<NodeId>& partials, bool qualified) {
    int anchor = qualified ? -1 : kUnqualified;
    for (int j = 0; j < std::ssize(partials); ++j) {
      if (partials[j] == Graph::kZero) continue;
      if (anchor >= 0) groups_.join(anchor, j + 1);
      anchor = j + 1;
    }
  }

  /// A row has one multiplier: positive at its upper side, negative at its lower.
  void add_row(const Row& row) {
    const std::vector<NodeId> partials = gradient(graph_, row.body, variables_);
    const bool has_lower = row.lower > -kInfinity;
    const bool has_upper = row.upper < kInfinity;
    if (std::all_of(partials.begin(), partials.end(), [](NodeId id) { return id == Graph::kZero; })) return;
    if (!has_lower && !has_upper) return;
    const bool qualified =
        std::all_of(partials.begin(), partials.end(), [&](NodeId id) { return graph_.is_constant(id); });
    const double limit = qualified ? kInfinity : 1;
    const NodeId multiplier = new_multiplier({has_lower ? -limit : 0, has_upper ? limit : 0});
    add_gradient(partials, multiplier);
    link(partials, qualified);
    if (!qualified) {
      normalised_.push_back(has_lower && has_upper ? Term{graph_.unary(Op::abs, multiplier), 1}
                                                   : Term{multiplier, has_upper ? 1.0 : -1.0});
    }
    if (row.lower == row.upper) return;
    Disjunction cases = {{{{multiplier, 0, 0}}}};
    if (has_upper) cases.push_back({{{row.body, row.upper, row.upper}, at_least(multiplier, 0)}});
    if (has_lower) cases.push_back({{{row.body, row.lower, row.lower}, at_most(multiplier, 0)}});
    result_.disjunctions.push_back(std::move(cases));
  }

  BoundFormulas own_bounds(int position) {
    const Interval range = level_.compiled().box[position];
    return {std::isfinite(range.lo) ? graph_.constant(range.lo) : kNoNode,
            std::isfinite(range.hi) ? graph_.constant(range.hi) : kNoNode};
  }

  /// The variable, and the operands of products that are linear in one of the level's variables.
  std::vector<NodeId> likely_factors(NodeId residual, NodeId variable) const {
    std::vector<NodeId> factors = {variable};
    for (const NodeId id : reachable(graph_, {&residual, 1})) {
      if (graph_[id].op != Op::product || factors.size() >= kMostFactors) continue;
      graph_.for_each_operand(id, [&](NodeId operand) {
        const std::optional<LinearEntry> sole = sole_variable(graph_, operand);
        if (sole && std::ranges::count(variables_, sole->variable) > 0 &&
            std::ranges::count(factors, operand) == 0)
          factors.push_back(operand);
      });
    }
    return factors;
  }

  /// The Lagrangian is level in the variable, or presses it against a bound.
  Disjunction balance(int position, NodeId residual, BoundFormulas bounds) {
    const NodeId variable = graph_.variable(level_.variable(position));
    const auto at_bound = [&](NodeId bound) {
      if (graph_.is_constant(bound)) return Row{variable, graph_[bound].value, graph_[bound].value};
      return Row{graph_.subtract(variable, bound), 0, 0};
    };
    Disjunction cases = roots_of(graph_, residual, likely_factors(residual, variable));
    if (bounds.lower != kNoNode) cases.push_back({{at_bound(bounds.lower), at_least(residual, 0)}});
    if (bounds.upper != kNoNode) cases.push_back({{at_bound(bounds.upper), at_most(residual, 0)}});
    return cases;
  }

  /// The places where a formula is defined but is not differentiable in the continuous variables.
  std::vector<Alternative> find_exemptions() {
    std::vector<NodeId> roots = {level_.problem().objective};
    for (const Row& row : level_.problem().rows) roots.push_back(row.body);
    std::unordered_set<NodeId> varies;
    for (const int variable : variables_) varies.insert(graph_.variable(variable));
    std::vector<Alternative> exemptions;
    for (const NodeId id : reachable(graph_, roots)) {
      graph_.for_each_operand(id, [&](NodeId operand) {
        if (varies.contains(operand)) varies.insert(id);
      });
      const Node node = graph_[id];
      if (!varies.contains(id)) continue;
      const bool is_root = node.op == Op::power && node.value > 0 && !is_whole(node.value);
      if (is_root || node.op == Op::abs || node.op == Op::xlogx) exemptions.push_back({{{node.a, 0, 0}}});
      if (node.op == Op::min || node.op == Op::max)
        exemptions.push_back({{{graph_.subtract(node.a, node.b), 0, 0}}});
    }
    return exemptions;
  }

  Graph& graph_;
  const LowerLevel& level_;
  DisjointSets groups_;  // member j + 1 is variable j
  std::vector<int> positions_;
  std::vector<int> variables_;
  std::vector<std::vector<Term>> residual_terms_;
  std::vector<Term> normalised_;
  Stationarity result_;
};

}  // namespace

void Stationarity::add_to(Problem& problem) const {
  problem.unknowns.insert(problem.unknowns.end(), multipliers.begin(), multipliers.end());
  problem.rows.insert(problem.rows.end(), rows.begin(), rows.end());
  problem.disjunctions.insert(problem.disjunctions.end(), disjunctions.begin(), disjunctions.end());
}

Stationarity derive_stationarity(Graph& graph, const LowerLevel& level,
                                 std::span<const BoundFormulas> bounds) {
  return Derivation(graph, level).run(bounds);
}

}  // namespace stackel
