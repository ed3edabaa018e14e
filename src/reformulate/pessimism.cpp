// The leader's objective, and each side of its rows, must be taken at the worst of the pessimistic followers'
// optimal replies. So each such formula gets an adversary: a new follower with copies of their variables and
// rows, who makes it as bad as it can. Three things can keep the adversary to optimal replies.
//
// Exact: f(x, y) <= f(x, r), for a feasible reply r that the leader picks. That admits all optimal replies,
// and no others once r is optimal, which is the leader's best pick (B. Zeng, INFORMS J. Comput. 32, 2020). If
// f may fall without end, the follower itself picks r, so that a choice without an optimal reply stays
// excluded.
//
// Twins: the follower picks r, and y agrees with r in the inner formulas through which f sees the reply, such
// as y^2 or a total cost. Such a y is optimal too and y = r is one, so this is a relaxation. Unlike the exact
// row, these are regular at an optimum, and they catch the ties that persist while x moves.
//
// Tilted: the adversary minimises w f - F. Its y has w f(y) - F(y) <= w f(y*) - F(y*) and f(y) >= f(y*) for
// every optimal y*, so F(y) >= F(y*): a restriction. It keeps the leader off a tie where the optimum is not
// attained.
#include "reformulate/pessimism.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <set>
#include <unordered_set>

#include "model/algebra.h"
#include "text/listing.h"

namespace stackel {
namespace {

using Images = std::unordered_map<NodeId, NodeId>;

/// Keeps an adversary to one follower's optimal replies, and returns what that adds to its objective.
using Leash = std::function<NodeId(int adversary, int follower, const Images& copies)>;

NodeId image_under(Graph& graph, NodeId formula, const Images& images) {
  return substitute(graph, {&formula, 1}, images).front();
}

class AdversaryMaker {
 public:
  /// `size_of` gives what an adversary's formula is divided by.
  AdversaryMaker(Lowering& lowering, Leash leash, std::function<double(NodeId)> size_of = {})
      : lowering_(lowering),
        model_(lowering.model),
        graph_(model_.graph),
        leash_(std::move(leash)),
        size_of_(std::move(size_of)),
        is_copied_(model_.blocks.size()) {}

  /// Returns, by block, the followers that some adversary has copied.
  std::vector<char> run() {
    const NodeId objective =
        at_worst(model_.leader().objective, 1, std::string(model_.leader().objective_name));
    model_.blocks[ModelData::kLeader].objective = objective;
    for (const int index : std::vector(model_.leader().constraints)) guard(index);
    for (BlockData& block : model_.blocks) block.pessimistic = false;
    return is_copied_;
  }

 private:
  void guard(int index) {
    const ConstraintData row = model_.constraints[index];
    if (pessimists_in(model_, row.body).empty()) return;
    const bool has_upper = row.upper < kInfinity;
    if (has_upper && row.lower > -kInfinity) {
      model_.add_constraint(ModelData::kLeader, row.name, at_worst(row.body, -1, row.name), row.lower,
                            kInfinity);
      model_.constraints[index].lower = -kInfinity;
    }
    const bool is_free = !has_upper && row.lower == -kInfinity;
    const NodeId body = is_free ? Graph::kZero : at_worst(row.body, has_upper ? 1 : -1, row.name);
    model_.constraints[index].body = body;
  }

  /// The formula in the variables of a new adversary, who makes `sign` times it large.
  NodeId at_worst(NodeId formula, double sign, const std::string& name) {
    const std::vector<int> followers = pessimists_in(model_, formula);
    if (followers.empty()) return formula;
    const int adversary = model_.add_block(BlockKind::follower, ModelData::kLeader, name + ".worst");
    Images copies;
    std::vector<Term> aims;
    for (const int follower : followers) {
      const Images own = copy_follower(follower, adversary);
      aims.push_back({leash_(adversary, follower, own), 1});
      copies.insert(own.begin(), own.end());
    }
    std::vector<Term> moved = terms_of(graph_, formula);
    std::erase_if(moved, [&](const Term& term) { return pessimists_in(model_, term.node).empty(); });
    aims.push_back(
        {image_under(graph_, graph_.sum(moved), copies), size_of_ ? -sign / size_of_(formula) : -sign});
    model_.set_objective(adversary, graph_.sum(aims), false, name + ".worst");
    return image_under(graph_, formula, copies);
  }

  Images copy_follower(int follower, int adversary) {
    is_copied_[follower] = 1;
    const std::string prefix = model_.blocks[adversary].name + ".";
    Images copies;
    for (const int index : model_.blocks[follower].variables) {
      const VariableData variable = model_.variables[index];
      const int copy = lowering_.add_variable(adversary, prefix + variable.name,
                                              {variable.lower, variable.upper}, variable.integer);
      copies[model_.node(index)] = model_.node(copy);
    }
    const std::vector<int>& rows = model_.blocks[follower].constraints;
    std::vector<NodeId> bodies;
    bodies.reserve(rows.size());
    for (const int index : rows) bodies.push_back(model_.constraints[index].body);
    bodies = substitute(graph_, bodies, copies);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const ConstraintData row = model_.constraints[rows[k]];
      model_.add_constraint(adversary, prefix + row.name, bodies[k], row.lower, row.upper);
    }
    return copies;
  }

  Lowering& lowering_;
  ModelData& model_;
  Graph& graph_;
  Leash leash_;
  std::function<double(NodeId)> size_of_;
  std::vector<char> is_copied_;
};

/// Finds formulas whose values, with the leader's, decide a follower's objective.
class InnerFormulas {
 public:
  InnerFormulas(ModelData& model, int block) : model_(model), graph_(model.graph), block_(block) {}

  std::set<NodeId> of(NodeId objective) {
    for (open_ = {objective}; !open_.empty();) {
      const NodeId id = open_.back();
      open_.pop_back();
      if (seen_.insert(id).second && order(id) > 0) visit(id);
    }
    return found_;
  }

 private:
  int order(NodeId id) const {
    return degree(graph_, id, [&](int variable) { return model_.variables[variable].block == block_; });
  }

  void visit(NodeId id) {
    const Node node = graph_[id];
    if (node.op == Op::sum) return visit_sum(id);
    const bool is_even = node.op == Op::abs || (node.op == Op::power && std::fmod(node.value, 2) == 0);
    const bool mirrors =
        is_even && graph_[node.a].op == Op::variable && model_.variables[graph_[node.a].a].lower < 0;
    const bool repeats = (node.op == Op::sin || node.op == Op::cos) && order(node.a) == 1;
    const bool swaps = is_binary(node.op) && order(node.a) == 1 && order(node.b) == 1 && node.op != Op::max;
    if (mirrors) {
      found_.insert(graph_.power(node.a, 2));
    } else if (node.op == Op::variable || repeats || swaps) {
      found_.insert(id);
    } else {
      graph_.for_each_operand(id, [&](NodeId operand) { open_.push_back(operand); });
    }
  }

  void visit_sum(NodeId id) {
    std::vector<Term> linear;
    for (const Term& term : terms_of(graph_, id)) {
      if (graph_[term.node].op == Op::variable && order(term.node) == 1) {
        linear.push_back(term);
      } else {
        open_.push_back(term.node);
      }
    }
    if (!linear.empty()) found_.insert(linear.size() == 1 ? linear[0].node : graph_.sum(linear));
  }

  ModelData& model_;
  Graph& graph_;
  int block_;
  std::vector<NodeId> open_;
  std::unordered_set<NodeId> seen_;
  std::set<NodeId> found_;
};

/// A follower's objective without the terms that it cannot move.
NodeId own_objective(Lowering& lowering, int block) {
  const NodeId objective = lowering.with_parameters(lowering.model.blocks[block].objective);
  const auto is_own = [&](int variable) { return lowering.model.variables[variable].block == block; };
  std::vector<Term> terms = terms_of(lowering.model.graph, objective);
  std::erase_if(terms,
                [&](const Term& term) { return degree(lowering.model.graph, term.node, is_own) == 0; });
  return lowering.model.graph.sum(terms);
}

void add_step(Lowering& lowering, const char* sentence) {
  Names names;
  for (const BlockData& block : lowering.model.blocks) {
    if (block.pessimistic) names.push_back(block.name);
  }
  lowering.steps.push_back(fmt::format(fmt::runtime(sentence), listed(names)));
}

/// Only the domain of a dissolved follower's objective still matters.
void keep_domain(ModelData& model, int block) {
  const BlockData& follower = model.blocks[block];
  if (degree(model.graph, follower.objective) >= kNotPolynomial)
    model.add_constraint(block, follower.objective_name, follower.objective, -kInfinity, kInfinity);
}

}  // namespace

std::vector<int> pessimists_in(const ModelData& model, NodeId formula) {
  std::set<int> blocks;
  for (const int variable : variables_of(model.graph, formula)) {
    if (const int block = model.variables[variable].block; model.blocks[block].pessimistic)
      blocks.insert(block);
  }
  return {blocks.begin(), blocks.end()};
}

void add_exact_adversaries(Lowering& lowering) {
  ModelData& model = lowering.model;
  add_step(lowering, "Added adversaries that pick the worst of the optimal replies of {}.");
  const auto leash = [&](int adversary, int follower, const Images& copies) {
    const NodeId cost = own_objective(lowering, follower);
    model.add_constraint(adversary, model.blocks[follower].objective_name,
                         model.graph.subtract(image_under(model.graph, cost, copies), cost), -kInfinity, 0);
    return Graph::kZero;
  };
  std::vector<char> is_picked = AdversaryMaker(lowering, leash).run();
  for (int block = 0; block < std::ssize(is_picked); ++block) {
    if (is_picked[block] == 0) continue;
    is_picked[block] =
        static_cast<char>(range_over_bounds(model, own_objective(lowering, block)).lo > -kInfinity);
    if (is_picked[block] != 0) keep_domain(model, block);
  }
  lowering.dissolve(is_picked);
}

void add_twin_adversaries(Lowering& lowering) {
  ModelData& model = lowering.model;
  add_step(lowering, "Bounded by the worst of the replies that the objectives of {} cannot tell apart.");
  const auto leash = [&](int adversary, int follower, const Images& copies) {
    for (const NodeId inner : InnerFormulas(model, follower).of(own_objective(lowering, follower))) {
      model.add_constraint(adversary, model.blocks[follower].objective_name,
                           model.graph.subtract(image_under(model.graph, inner, copies), inner), 0, 0);
    }
    return Graph::kZero;
  };
  AdversaryMaker(lowering, leash).run();
}

void add_tilted_adversaries(Lowering& lowering, std::span<const double> weights,
                            std::span<const double> point) {
  ModelData& model = lowering.model;
  add_step(lowering, "Looked for a choice at which {} would reply well even if slightly hostile.");
  const auto leash = [&](int /*adversary*/, int follower, const Images& copies) {
    return model.graph.affine(weights[follower],
                              image_under(model.graph, own_objective(lowering, follower), copies));
  };
  const auto size_of = [&](NodeId formula) {
    double size = 0;
    for (const Term& term : terms_of(model.graph, formula))
      size = std::max(size, std::abs(term.coefficient) *
                                std::max(1.0, std::abs(value_at(model.graph, term.node, point))));
    return std::isfinite(size) ? size : 1;
  };
  const std::vector<char> is_copied = AdversaryMaker(lowering, leash, size_of).run();
  for (int block = 0; block < std::ssize(is_copied); ++block) {
    if (is_copied[block] != 0) keep_domain(model, block);
  }
  lowering.dissolve(is_copied);
}

}  // namespace stackel
