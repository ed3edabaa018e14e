// For a convex follower a KKT point is optimal. An optimum is a KKT point if the formulas have derivatives
// there, and the rows are linear or some reply meets the curved ones strictly (Slater's condition).
//
// A norm has no derivative at zero, where the system takes its subgradients. Roots and u log u have none at
// zero either, and are accepted only as terms of the objective that fall infinitely steeply from there. If
// some reply keeps their operands positive, a step toward it then beats any point at which one is zero.
#include "lower_level/convex/smooth_followers.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "analyse/enclosures.h"
#include "evaluate/convexity.h"
#include "evaluate/propagator.h"
#include "lower_level/convex/interior_reply.h"
#include "lower_level/convex/kkt_system.h"
#include "model/cofactors.h"
#include "stackel/error.h"

namespace stackel {
namespace {

/// Holds the leader's choices that have replies, and all that the followers may do then. With `linear_only`
/// it follows from rows and bounds that have multipliers, and not from any formula's domain.
std::vector<Interval> reach_of(const ModelData& model, bool linear_only) {
  Problem problem{.graph = &model.graph, .unknowns = high_point_problem(model).unknowns};
  const auto is_lower = [&](int variable) { return model.variables[variable].block != ModelData::kLeader; };
  for (const int index : point_constraints(model)) {
    const int order = degree(model.graph, model.constraints[index].body, is_lower);
    if (order == 0 || (model.constraints[index].block != ModelData::kLeader && (order == 1 || !linear_only)))
      problem.rows.push_back(row_of(model, index));
  }
  return propagated_box(problem).value_or(box_of(problem));
}

class KktProver {
 public:
  KktProver(const ModelData& model, Budget& budget)
      : model_(model),
        budget_(budget),
        graph_(model.graph),
        box_(reach_of(model, false)),
        enclosures_(enclose_nodes(model.graph, reach_of(model, true))),
        convexity_(
            graph_, box_, [&budget] { return budget.exhausted(); }, model.marks_of(BlockKind::leader)) {}

  std::optional<std::string> refusal(int block, std::vector<double>& largest_multipliers) {
    block_ = &model_.blocks[block];
    strict_.clear();
    std::optional<std::string> reason = unless_continuous();
    if (!reason) reason = unless_convex();
    if (!reason) reason = unless_smooth();
    if (reason || !needs_interior_) return reason;
    if (has_interior_reply(model_, block, box_, strict_, largest_multipliers, budget_)) return std::nullopt;
    return fmt::format(
        "'{}' is not proved to have, for every choice of the leader, a reply strictly inside its curved "
        "constraints and its formulas' domains",
        block_->name);
  }

 private:
  int own_degree(NodeId formula) const {
    return degree(graph_, formula, [&](int k) { return model_.variables[k].block != ModelData::kLeader; });
  }

  std::optional<std::string> unless_continuous() const {
    for (const int variable : block_->variables) {
      if (model_.variables[variable].integer)
        return fmt::format("the follower's variable '{}' is integer", model_.variables[variable].name);
    }
    return std::nullopt;
  }

  std::optional<std::string> unless_convex() {
    needs_interior_ = false;
    for (const int index : block_->constraints) {
      const ConstraintData& row = model_.constraints[index];
      if (own_degree(row.body) <= 1 || (std::isinf(row.lower) && std::isinf(row.upper))) continue;
      needs_interior_ = true;
      if (std::isfinite(row.lower + row.upper) ||
          !convexity_.convex_sum(row.body, std::isinf(row.lower) ? 1 : -1)) {
        return fmt::format("the follower's constraint '{}' is not proved convex in the follower's variables",
                           row.name);
      }
    }
    if (convexity_.convex_sum(block_->objective, 1)) return std::nullopt;
    return fmt::format("the follower's objective '{}' is not proved {} in the follower's variables",
                       block_->objective_name, block_->maximize ? "concave" : "convex");
  }

  /// Does the term fall infinitely steeply wherever the operand of one of its factors leaves zero? A product
  /// of roots of degree one does not at the origin, but if it is all that counts, any positive value is
  /// better.
  bool falls_steeply(Term term, bool is_alone) const {
    Interval factor = Interval::point(term.coefficient);
    double exponents = 0;
    int entropies = 0;
    for (const NodeId id : multiplicands(graph_, term.node)) {
      const Node& node = graph_[id];
      const bool is_root = is_steep_root(node.op, node.value);
      if (own_degree(id) == 0) {
        factor = factor * enclosures_[id].range;
      } else if ((!is_root && node.op != Op::xlogx) || own_degree(node.a) > 1) {
        return false;
      } else {
        is_root ? void(exponents += node.value) : void(++entropies);
      }
    }
    if (entropies > 0) return entropies == 1 && exponents == 0 && factor.lo > 0;
    return factor.hi < 0 && (exponents < 1 - 1e-9 || is_alone);
  }

  bool is_smooth(NodeId id) const {
    const Node& node = graph_[id];
    if (is_kink(node.op)) return own_degree(id) == 0;
    if (!needs_nonnegative(node.op, node.value) || node.op == Op::log || node.value < 0) return true;
    const Interval operand = enclosures_[node.a].range;
    if (operand.lo > 0 || (operand.lo == 0 && node.value > 1) || own_degree(id) == 0) return true;
    return is_norm(graph_, id) && own_degree(node.a) == 2;
  }

  /// The operands that a strictly interior reply has to keep positive.
  void note_domains(std::span<const NodeId> formulas) {
    for (const NodeId id : reachable(graph_, formulas)) {
      const Node& node = graph_[id];
      const bool is_divided = node.op == Op::quotient || (node.op == Op::power && node.value < 0);
      if ((!is_divided && !needs_nonnegative(node.op, node.value)) || is_norm(graph_, id)) continue;
      const NodeId operand = node.op == Op::quotient ? node.b : node.a;
      const Interval range = enclosures_[operand].range;
      if (!range.contains(0) || (node.value > 1 && range.lo == 0) || own_degree(operand) == 0) continue;
      const bool is_positive = range.hi > 0 || needs_nonnegative(node.op, node.value);
      strict_.push_back(is_positive ? Row{operand, 0, kInfinity} : Row{operand, -kInfinity, 0});
    }
  }

  std::optional<std::string> unless_smooth() {
    std::vector<NodeId> formulas;
    for (const int index : block_->constraints) formulas.push_back(model_.constraints[index].body);
    std::vector<Term> terms = terms_of(graph_, block_->objective);
    std::erase_if(terms, [&](const Term& term) { return own_degree(term.node) == 0; });
    const auto is_rough = [&](NodeId id) { return !is_smooth(id); };
    for (const Term& term : terms) {
      const bool is_steep = std::ranges::any_of(multiplicands(graph_, term.node), is_rough) &&
                            falls_steeply(term, terms.size() == 1);
      needs_interior_ = needs_interior_ || is_steep;
      if (!is_steep) formulas.push_back(term.node);
    }
    const std::vector<NodeId> nodes = reachable(graph_, formulas);
    if (const auto rough = std::ranges::find_if(nodes, is_rough); rough != nodes.end())
      return fmt::format("a formula of '{}' may have no derivative at the follower's optimum", block_->name);
    formulas.push_back(block_->objective);
    note_domains(formulas);
    return std::nullopt;
  }

  const ModelData& model_;
  Budget& budget_;
  Graph graph_;
  std::vector<Interval> box_;
  std::vector<Enclosure> enclosures_;  // under the linear rows
  Convexity convexity_;
  const BlockData* block_ = nullptr;
  std::vector<Row> strict_;
  bool needs_interior_ = false;
};

}  // namespace

bool is_norm(const Graph& graph, NodeId formula) {
  const Node& root = graph[formula];
  if (root.op != Op::power || root.value != 0.5 || constant_of(graph, root.a) != 0) return false;
  return std::ranges::all_of(terms_of(graph, root.a), [&](const Term& term) {
    return term.coefficient > 0 && graph[term.node].op == Op::power && graph[term.node].value == 2;
  });
}

std::optional<std::string> KktProof::refusal() const {
  const auto found = std::ranges::find_if(refusals, &std::optional<std::string>::has_value);
  return found == refusals.end() ? std::nullopt : *found;
}

KktProof prove_kkt(const ModelData& model, Budget& budget) {
  KktProof proof{.refusals = std::vector<std::optional<std::string>>(model.blocks.size()),
                 .largest_multipliers = std::vector(model.constraints.size(), kInfinity)};
  std::optional<KktProver> prover;
  for (const int block : model.blocks_of(BlockKind::follower)) {
    if (!quadratic_follower_refusal(model, block, budget)) continue;
    try {
      if (!prover) prover.emplace(model, budget);
      proof.refusals[block] = prover->refusal(block, proof.largest_multipliers);
    } catch (const InputError& error) {  // a constant overflows or is undefined
      proof.refusals[block] = error.what();
    }
  }
  return proof;
}

}  // namespace stackel
