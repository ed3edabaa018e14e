// As a product, u log u has no value at zero, and no relaxation near it. As one curve it has both.
//
// The logarithm of a product, a quotient or a power is split, where the bounds give one operand its sign, so
// that the parts are defined wherever the whole is. Then the cofactors of each logarithm in a sum are added
// up. So the sum of n_i (g_i + log(n_i / N)), with N the sum of the n_i, becomes that of g_i n_i + n_i log
// n_i, less N log N. The value is the same wherever the written one is defined, and is its limit at zero.
#include "reformulate/entropies.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "analyse/enclosures.h"
#include "model/algebra.h"
#include "model/cofactors.h"

namespace stackel {
namespace {

constexpr int kMostNestings = 4;
constexpr int kDeepestSplit = 8;

/// A formula as multiples of logarithms, and other terms.
struct Logarithms {
  std::vector<Term> operands;
  std::vector<Term> others;
};

class EntropyGatherer {
 public:
  explicit EntropyGatherer(ModelData& model) : graph_(model.graph), enclosures_(enclose_nodes(model)) {}

  /// The sum or product with its entropies as curves, or kNoNode if it has none.
  NodeId rewritten(NodeId formula) {
    cofactors_.clear();
    std::vector<Term> terms;
    for (const Term& term : terms_of(graph_, formula)) {
      if (graph_[term.node].op != Op::product || !take(term, terms)) terms.push_back(term);
    }
    bool has_entropy = false;
    for (const auto& [key, parts] : cofactors_) {
      const auto [operand, scale] = key;
      const NodeId cofactor = graph_.sum(parts);
      has_entropy = has_entropy || is_multiple(cofactor, operand);
      terms.push_back(
          {graph_.product(scale, merged_product(graph_, cofactor, graph_.unary(Op::log, operand))), 1});
    }
    return has_entropy ? graph_.sum(terms, constant_of(graph_, formula)) : kNoNode;
  }

 private:
  bool is_multiple(NodeId formula, NodeId base) {
    const std::optional<Proportion> share = proportion(graph_, formula, base);
    return share && share->constant == 0;
  }

  bool is_nonnegative(NodeId id) const { return enclosures_[id].range.lo >= 0; }

  /// Adds weight * log(operand).
  void split(NodeId operand, double weight, int depth, Logarithms& sum) const {
    const Node node = graph_[operand];
    const bool goes_on = depth < kDeepestSplit;
    if (goes_on && node.op == Op::sum && node.b == 1 && node.value == 0 &&
        graph_.terms(operand)[0].coefficient > 0) {
      const Term term = graph_.terms(operand)[0];
      sum.others.push_back({Graph::kOne, weight * std::log(term.coefficient)});
      split(term.node, weight, depth + 1, sum);
    } else if (goes_on && (node.op == Op::product || node.op == Op::quotient) &&
               (is_nonnegative(node.a) || is_nonnegative(node.b))) {
      split(node.a, weight, depth + 1, sum);
      split(node.b, node.op == Op::product ? weight : -weight, depth + 1, sum);
    } else if (goes_on && node.op == Op::power && is_nonnegative(node.a)) {
      split(node.a, weight * node.value, depth + 1, sum);
    } else if (node.op == Op::exp) {
      sum.others.push_back({node.a, weight});
    } else {
      sum.operands.push_back({operand, weight});
    }
  }

  Logarithms logarithms_in(NodeId factor) const {
    Logarithms sum{.others = {{Graph::kOne, constant_of(graph_, factor)}}};
    for (const Term& term : terms_of(graph_, factor)) {
      if (graph_[term.node].op != Op::log) sum.others.push_back(term);
      if (graph_[term.node].op == Op::log) split(graph_[term.node].a, term.coefficient, 0, sum);
    }
    return sum;
  }

  /// Notes coefficient * factors[logarithmic] * factors[plain] times the other factors.
  void distribute(const Logarithms& sum, std::vector<NodeId> factors, std::size_t logarithmic,
                  std::size_t plain, double coefficient, std::vector<Term>& terms) {
    const NodeId cofactor = factors[plain];
    factors[logarithmic] = factors[plain] = Graph::kOne;
    std::ranges::sort(factors);
    NodeId scale = Graph::kOne;
    for (const NodeId factor : factors) scale = graph_.product(scale, factor);
    for (const Term& operand : sum.operands)
      cofactors_[{operand.node, scale}].push_back({cofactor, coefficient * operand.coefficient});
    terms.push_back({graph_.product(scale, graph_.product(cofactor, graph_.sum(sum.others))), coefficient});
  }

  /// False if the product is to stay as it is.
  bool take(Term product, std::vector<Term>& terms) {
    const std::vector<NodeId> factors = multiplicands(graph_, product.node);
    for (std::size_t k = 0; k < factors.size(); ++k) {
      const Logarithms sum = logarithms_in(factors[k]);
      for (std::size_t plain = 0; plain < factors.size(); ++plain) {
        const auto matches = [&](const Term& operand) { return is_multiple(factors[plain], operand.node); };
        if (plain == k || std::ranges::none_of(sum.operands, matches)) continue;
        distribute(sum, factors, k, plain, product.coefficient, terms);
        return true;
      }
    }
    // Together with other terms, its cofactor may still come to the logarithm's operand.
    const auto logarithm = std::ranges::find(factors, Op::log, [&](NodeId id) { return graph_[id].op; });
    if (factors.size() != 2 || logarithm == factors.end()) return false;
    const NodeId cofactor = factors[logarithm == factors.begin() ? 1 : 0];
    cofactors_[{graph_[*logarithm].a, Graph::kOne}].push_back({cofactor, product.coefficient});
    return true;
  }

  Graph& graph_;
  std::vector<Enclosure> enclosures_;
  std::map<std::pair<NodeId, NodeId>, std::vector<Term>> cofactors_;  // by a logarithm's operand, and a scale
};

}  // namespace

bool has_logarithms(const ModelData& model) {
  for (NodeId id = 0; id < model.graph.size(); ++id) {
    if (model.graph[id].op == Op::log) return true;
  }
  return false;
}

void gather_entropies(ModelData& model) {
  for (int round = 0; round < kMostNestings; ++round) {
    const std::vector<NodeId> nodes = reachable(model.graph, model.formulas());
    std::vector<char> is_logarithmic(model.graph.size());
    std::unordered_map<NodeId, NodeId> replacements;
    EntropyGatherer gatherer(model);
    for (const NodeId id : nodes) {
      const Op op = model.graph[id].op;
      is_logarithmic[id] = static_cast<char>(op == Op::log);
      if (op != Op::sum && op != Op::product) continue;
      model.graph.for_each_operand(id,
                                   [&](NodeId operand) { is_logarithmic[id] |= is_logarithmic[operand]; });
      const NodeId better = is_logarithmic[id] != 0 ? gatherer.rewritten(id) : kNoNode;
      if (better != kNoNode) replacements[id] = better;
    }
    if (replacements.empty() || !model.substitute_everywhere(std::move(replacements))) return;
  }
}

}  // namespace stackel
