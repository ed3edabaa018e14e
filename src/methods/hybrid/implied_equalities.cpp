#include "methods/hybrid/implied_equalities.h"

#include <algorithm>
#include <map>

#include "model/algebra.h"

namespace stackel {
namespace {

constexpr std::size_t kMostEqualities = 200;
constexpr std::size_t kMostProducts = 256;

/// A coefficient that has cancelled to this share of its parts is zero, and one below the other no pivot.
constexpr double kCancelled = 4 * kEpsilon;
constexpr double kSound = 1e-3;

/// Constants that are rounded by more than this could hide a conflict between the rows.
constexpr double kLargestDoubt = 1e-7;

/// The rows that stay may hold only within a tolerance, which the combination multiplies by at most this.
constexpr double kLargestGain = 8;

struct Amount {
  double value = 0;
  double parts = 0;  // the sizes of what went into it, in proportion to which it is rounded

  bool is_zero() const { return std::abs(value) <= kCancelled * parts && std::isfinite(parts); }
};

/// Ascending nodes that are not multiplied out further; ~node stands for a reciprocal.
using Factors = std::vector<NodeId>;
using Expansion = std::map<Factors, Amount>;

Expansion sole_factor(NodeId id) { return {{{id}, {1, 1}}}; }

void add_product(Expansion& sum, const Expansion& a, const Expansion& b) {
  for (const auto& [left, p] : a) {
    for (const auto& [right, q] : b) {
      Factors factors(left.size() + right.size());
      std::ranges::merge(left, right, factors.begin());
      Amount& amount = sum[std::move(factors)];
      amount = {amount.value + p.value * q.value, amount.parts + std::abs(p.value) * q.parts +
                                                      std::abs(q.value) * p.parts +
                                                      kEpsilon * p.parts * q.parts};
    }
  }
}

Expansion expanded_constant(double value) { return {{{}, {value, std::abs(value)}}}; }

// A variable counts from its value nearest to zero, so that a large shift cancels before it is multiplied.
Expansion expand_node(const ModelData& model, const Graph& graph, NodeId id,
                      const std::unordered_map<NodeId, Expansion>& known) {
  const Node node = graph[id];
  if (node.op == Op::constant) return expanded_constant(node.value);
  if (node.op == Op::variable) {
    const VariableData& variable = model.variables[node.a];
    Expansion shifted = expanded_constant(std::min(std::max(0.0, variable.lower), variable.upper));
    shifted.merge(sole_factor(id));
    return shifted;
  }
  if (node.op == Op::sum) {
    Expansion sum = expanded_constant(node.value);
    for (const Term& term : graph.terms(id))
      add_product(sum, expanded_constant(term.coefficient), known.at(term.node));
    return sum;
  }
  if (node.op == Op::power && node.value == -1) return sole_factor(~node.a);
  if (node.op != Op::product && node.op != Op::quotient && (node.op != Op::power || node.value != 2))
    return sole_factor(id);
  const Expansion& a = known.at(node.a);
  const Expansion b =
      node.op == Op::quotient ? sole_factor(~node.b) : known.at(node.op == Op::product ? node.b : node.a);
  if (a.size() * b.size() > kMostProducts || a.rbegin()->first.size() > kMostProducts) return sole_factor(id);
  Expansion product;
  add_product(product, a, b);
  return product;
}

/// An equality as an expansion that is zero, in the course of Gaussian elimination.
struct Balance {
  std::size_t row;
  Expansion terms;
  double gain = 0;  // the sum of the sizes of the factors on the other rows in it
  Factors pivot;    // empty if it has none

  double largest() const {
    double size = 0;
    for (const auto& [factors, amount] : terms)
      size = std::max(size, factors.empty() ? 0 : std::abs(amount.value));
    return size;
  }

  void reduce_by(const Balance& other) {
    const auto own = terms.find(other.pivot);
    if (other.pivot.empty() || own == terms.end() || own->second.is_zero()) return;
    const double factor = -own->second.value / other.terms.at(other.pivot).value;
    add_product(terms, expanded_constant(factor), other.terms);
    gain += std::abs(factor) * (1 + other.gain);
  }

  void choose_pivot() {
    double best = 0;
    for (const auto& [factors, amount] : terms) {
      const double size = std::abs(amount.value);
      if (factors.empty() || size <= best || size < kSound * amount.parts) continue;
      best = size;
      pivot = factors;
    }
  }

  bool is_implied() const {
    return gain <= kLargestGain && kCancelled * terms.at({}).parts <= kLargestDoubt &&
           std::ranges::all_of(terms, [](const auto& term) { return term.second.is_zero(); });
  }
};

/// The largest first, so that the factors on them are small.
std::vector<Balance> balances_of(const ModelData& model, const Graph& graph, const std::vector<Row>& rows) {
  std::vector<Balance> balances;
  std::vector<NodeId> bodies;
  for (std::size_t i = 0; i < rows.size() && balances.size() < kMostEqualities; ++i) {
    if (rows[i].lower != rows[i].upper) continue;
    balances.push_back({i, expanded_constant(-rows[i].lower)});
    bodies.push_back(rows[i].body);
  }
  std::unordered_map<NodeId, Expansion> known;
  for (const NodeId id : reachable(graph, bodies)) known[id] = expand_node(model, graph, id, known);
  for (Balance& balance : balances)
    add_product(balance.terms, expanded_constant(1), known.at(rows[balance.row].body));
  std::ranges::stable_sort(balances, std::greater(), &Balance::largest);
  return balances;
}

}  // namespace

void drop_implied_equalities(const ModelData& model, const Graph& graph, std::vector<Row>& rows) {
  std::vector<Balance> kept;
  std::vector<std::size_t> implied;
  for (Balance& balance : balances_of(model, graph, rows)) {
    for (const Balance& other : kept) balance.reduce_by(other);
    if (balance.is_implied()) {
      implied.push_back(balance.row);
    } else {
      balance.choose_pivot();
      kept.push_back(std::move(balance));
    }
  }
  std::ranges::sort(implied, std::greater());
  for (const std::size_t row : implied) rows.erase(rows.begin() + static_cast<std::ptrdiff_t>(row));
}

}  // namespace stackel
