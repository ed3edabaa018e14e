#include "methods/hybrid/implied_equalities.h"

#include <algorithm>
#include <map>

#include "evaluate/box_evaluator.h"
#include "model/algebra.h"

namespace stackel {
namespace {

constexpr std::size_t kMostEqualities = 200;
constexpr std::size_t kMostProducts = 256;

/// A coefficient that has cancelled to this share of its parts is zero, and one below the other no pivot.
constexpr double kCancelled = 2 * kEpsilon;
constexpr double kSound = 1e-3;

/// Constants that are rounded by more than both of these could hide a conflict between the rows.
constexpr double kLargestDoubt = 1e-7;
constexpr double kLargestRelativeDoubt = 1e-12;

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
  std::size_t row = 0;
  Expansion terms;
  double spread = 1;  // how many times as large as the row's residual it can be; it is never smaller
  double gain = 0;    // how much the other rows' residuals count in it
  double allowed_doubt = 0;
  Factors pivot;  // empty if it has none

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
    gain += std::abs(factor) * (other.spread + other.gain);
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
    return gain <= kLargestGain && kCancelled * terms.at({}).parts <= allowed_doubt &&
           std::ranges::all_of(terms, [](const auto& term) { return term.second.is_zero(); });
  }
};

NodeId divisor_of(const Graph& graph, NodeId id) {
  if (graph[id].op == Op::quotient) return graph[id].b;
  return graph[id].op == Op::power && graph[id].value == -1 ? graph[id].a : kNoNode;
}

Interval size_within_bounds(const ModelData& model, const Graph& graph, NodeId formula) {
  const std::vector<int> variables = variables_of(graph, formula);
  std::vector<Interval> box;
  box.reserve(variables.size());
  for (const int k : variables) box.push_back({model.variables[k].lower, model.variables[k].upper});
  const Tape tape(graph, variables, {&formula, 1});
  BoxEvaluator evaluator(tape);
  evaluator.move_to(box);
  const int slot = tape.slot_of(formula);
  const Interval range = evaluator.is_defined(slot) ? evaluator.range(slot) : Interval::none();
  return range.empty() || !range.bounded() ? Interval{0, 0} : enclose_unary(Op::abs, range);
}

/// A row with a divisor that cannot be zero is multiplied by it, over its least size.
Balance balance_of(const ModelData& model, const Graph& graph, const Row& row,
                   const std::unordered_map<NodeId, Expansion>& known) {
  const std::vector<Term> terms = terms_of(graph, row.body);
  NodeId divisor = kNoNode;
  for (const Term& term : terms) divisor = std::max(divisor, divisor_of(graph, term.node));
  const Interval size = divisor == kNoNode ? Interval{0, 0} : size_within_bounds(model, graph, divisor);
  const bool clears = size.lo > 0;
  const Expansion one = expanded_constant(1);
  const Expansion& factor = clears ? known.at(divisor) : one;
  Expansion whole = expanded_constant(0);
  for (const double constant : {constant_of(graph, row.body), -row.lower})
    add_product(whole, expanded_constant(constant), factor);
  for (const Term& term : terms) {
    const bool cancels = clears && divisor_of(graph, term.node) == divisor;
    Expansion part;
    add_product(
        part, cancels ? one : known.at(term.node),
        !cancels ? factor : (graph[term.node].op == Op::quotient ? known.at(graph[term.node].a) : one));
    add_product(whole, expanded_constant(term.coefficient), part);
  }
  Balance balance{.terms = expanded_constant(0), .spread = clears ? size.hi / size.lo : 1};
  add_product(balance.terms, expanded_constant(clears ? 1 / size.lo : 1), whole);
  balance.allowed_doubt = std::max(kLargestDoubt, kLargestRelativeDoubt * balance.largest());
  return balance;
}

/// The largest first, so that the factors on them are small.
std::vector<Balance> balances_of(const ModelData& model, const Graph& graph, const std::vector<Row>& rows) {
  std::vector<std::size_t> equalities;
  std::vector<NodeId> bodies;
  for (std::size_t i = 0; i < rows.size() && equalities.size() < kMostEqualities; ++i) {
    if (rows[i].lower != rows[i].upper) continue;
    equalities.push_back(i);
    bodies.push_back(rows[i].body);
  }
  std::unordered_map<NodeId, Expansion> known;
  for (const NodeId id : reachable(graph, bodies)) known[id] = expand_node(model, graph, id, known);
  std::vector<Balance> balances;
  for (const std::size_t i : equalities) {
    balances.push_back(balance_of(model, graph, rows[i], known));
    balances.back().row = i;
  }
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
