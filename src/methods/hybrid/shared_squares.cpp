#include "methods/hybrid/shared_squares.h"

#include <map>

#include "model/algebra.h"

namespace stackel {
namespace {

constexpr double kLargestMerged = 1e3;

/// Rounding more than this would take a noticeable part of the tolerance.
constexpr double kMostRounding = 1e-9;

/// weight * (variable - root)^2
struct Square {
  int variable;
  double weight;
  double root;
};

std::optional<Square> as_square(const Graph& graph, const Term& term) {
  const Node node = graph[term.node];
  if (node.op != Op::power || node.value != 2) return std::nullopt;
  const std::optional<LinearEntry> line = sole_variable(graph, node.a);
  if (!line) return std::nullopt;
  return Square{line->variable, term.coefficient * line->coefficient * line->coefficient,
                -constant_of(graph, node.a) / line->coefficient};
}

NodeId square_around(Graph& graph, int variable, double root) {
  return graph.power(graph.affine(1, graph.variable(variable), -root), 2);
}

// The sum of w (x - r)^2 is W (x - m)^2 plus the sum of w (r - m)^2, where m is the weighted mean. With one
// sign, nothing cancels.
void add_merged(Graph& graph, std::span<const Square> squares, std::vector<Term>& terms) {
  double weight = 0;
  double moment = 0;
  for (const Square& square : squares) {
    weight += square.weight;
    moment += square.weight * square.root;
  }
  const double mean = moment / weight;
  terms.push_back({square_around(graph, squares[0].variable, mean), weight});
  for (const Square& square : squares)
    terms.push_back({Graph::kOne, square.weight * (square.root - mean) * (square.root - mean)});
}

NodeId merge_in_sum(Graph& graph, NodeId sum) {
  std::map<std::pair<int, bool>, std::pair<std::vector<Square>, Term>> groups;
  std::vector<Term> terms;
  for (const Term& term : terms_of(graph, sum)) {
    const std::optional<Square> square = as_square(graph, term);
    if (!square || square->weight == 0 ||
        std::abs(square->weight) * (1 + square->root * square->root) > kLargestMerged) {
      terms.push_back(term);
      continue;
    }
    auto& [squares, last] = groups[{square->variable, square->weight > 0}];
    squares.push_back(*square);
    last = term;
  }
  if (std::ssize(terms) + std::ssize(groups) == graph[sum].b) return sum;
  for (const auto& [key, group] : groups) {
    if (group.first.size() == 1) {
      terms.push_back(group.second);
    } else {
      add_merged(graph, group.first, terms);
    }
  }
  return graph.sum(terms, graph[sum].value);
}

}  // namespace

NodeId merge_squares(Graph& graph, NodeId formula) {
  std::unordered_map<NodeId, NodeId> merged;
  for (const NodeId id : reachable(graph, {&formula, 1})) {
    const NodeId image = graph[id].op == Op::sum ? merge_in_sum(graph, id) : id;
    if (image != id) merged[id] = image;
  }
  return merged.empty() ? formula : substitute(graph, {&formula, 1}, std::move(merged)).front();
}

// a (x - r)^2 + b x = a (x - r + s)^2 + b r - a s^2, where s = b / 2a.
NodeId complete_squares(Graph& graph, NodeId objective, std::span<const Interval> designs) {
  std::vector<Term> terms = terms_of(graph, objective);
  double constant = constant_of(graph, objective);
  for (Term& term : terms) {
    const std::optional<Square> square = as_square(graph, term);
    if (!square || square->weight <= 0 || designs[square->variable].bounded()) continue;
    const auto line = std::ranges::find(terms, graph.variable(square->variable), &Term::node);
    if (line == terms.end()) continue;
    const double shift = line->coefficient / (2 * square->weight);
    const double size =
        std::abs(constant) + std::abs(line->coefficient) * (std::abs(square->root) + std::abs(shift));
    if (!(8 * kEpsilon * size <= kMostRounding)) continue;
    constant += line->coefficient * (square->root - shift / 2) - 8 * kEpsilon * size;
    term = {square_around(graph, square->variable, square->root - shift), square->weight};
    *line = {Graph::kZero, 0};
  }
  return graph.sum(terms, constant);
}

// w (x - r)^2 = w (x - c)^2 + 2 w (c - r) x + w (r - c) (r + c). None of these terms exceeds `size`.
NodeId share_squares(Graph& graph, NodeId excess, std::span<const Interval> designs) {
  std::vector<Term> terms;
  double size = std::abs(constant_of(graph, excess));
  int shared = 0;
  for (const Term& term : terms_of(graph, excess)) {
    const std::optional<Square> square = as_square(graph, term);
    if (!square || square->weight >= 0 || square->variable >= std::ssize(designs) ||
        !designs[square->variable].bounded()) {
      terms.push_back(term);
      continue;
    }
    const auto [variable, weight, root] = *square;
    const double centre = designs[variable].centre();
    terms.push_back({square_around(graph, variable, centre), weight});
    terms.push_back({graph.variable(variable), 2 * weight * (centre - root)});
    terms.push_back({Graph::kOne, weight * (root - centre) * (root + centre)});
    size -= 4 * weight * std::pow(designs[variable].magnitude() + std::abs(root), 2);
    ++shared;
  }
  const double rounding = (8 + shared) * kEpsilon * size;
  return shared == 0 || rounding > kMostRounding ? excess
                                                 : graph.sum(terms, constant_of(graph, excess) - rounding);
}

}  // namespace stackel
