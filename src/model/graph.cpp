#include "model/graph.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <limits>

#include "model/numbers.h"
#include "stackel/error.h"

namespace stackel {
namespace {

double checked(double value) {
  if (!std::isfinite(value)) {
    throw InputError("a constant is undefined or too large, as in 1/0, log(0) or (-1)^0.5");
  }
  return value + 0.0;  // turns -0 into 0, so that equal constants hash alike
}

std::size_t mix(std::size_t seed, std::uint64_t value) {
  seed = (seed ^ value) * 0x9E3779B97F4A7C15ULL;
  return seed ^ (seed >> 32);
}

/// a + b, where a result at the level of the operands' own rounding counts as zero: 0.1 + 0.2 - 0.3 is 0.
double cancelling_sum(double a, double b) {
  const double sum = a + b;
  const bool noise = std::abs(sum) <= 2 * std::numeric_limits<double>::epsilon() * std::abs(a);
  return noise && std::isfinite(sum) && !is_whole(a) ? 0 : sum;
}

}  // namespace

bool needs_nonnegative(Op op, double exponent) {
  return op == Op::log || op == Op::xlogx || (op == Op::power && !is_whole(exponent));
}

double apply_op(Op op, double a, double b) {
  switch (op) {
    case Op::product: return a * b;
    case Op::quotient: return b == 0 ? std::nan("") : a / b;
    case Op::min: return std::isnan(a) || a < b ? a : b;
    case Op::max: return std::isnan(a) || a > b ? a : b;
    case Op::power:
      if (b == 2) return a * a;
      if (b == 3) return a * a * a;
      if (b == 4) return (a * a) * (a * a);
      if (b < 0 && a == 0) return std::nan("");
      if (b == -1) return 1 / a;
      return b == 0.5 ? std::sqrt(a) : std::pow(a, b);
    case Op::exp: return std::exp(a);
    case Op::log: return a > 0 ? std::log(a) : std::nan("");
    case Op::sin: return std::sin(a);
    case Op::cos: return std::cos(a);
    case Op::tan: return std::tan(a);
    case Op::atan: return std::atan(a);
    case Op::tanh: return std::tanh(a);
    case Op::xlogx: return a == 0 ? 0 : a * std::log(a);
    case Op::abs: return std::abs(a);
    default: return std::nan("");
  }
}

Graph::Graph() : table_(64, kNoNode) {
  constant(0);
  constant(1);
}

std::size_t Graph::hash(const Node& node, std::span<const Term> terms) const {
  std::size_t seed = mix(static_cast<std::size_t>(node.op), std::bit_cast<std::uint64_t>(node.value));
  if (node.op != Op::sum) return mix(mix(seed, node.a), node.b);
  for (const Term& term : terms)
    seed = mix(mix(seed, term.node), std::bit_cast<std::uint64_t>(term.coefficient));
  return seed;
}

void Graph::grow_table() {
  table_.assign(std::bit_ceil(4 * nodes_.size()), kNoNode);
  const std::size_t mask = table_.size() - 1;
  for (NodeId id = 0; id < size(); ++id) {
    if (nodes_[id].op == Op::variable) continue;
    std::size_t slot =
        hash(nodes_[id], nodes_[id].op == Op::sum ? terms(id) : std::span<const Term>()) & mask;
    while (table_[slot] != kNoNode) slot = (slot + 1) & mask;
    table_[slot] = id;
  }
}

NodeId Graph::intern(Node node, std::span<const Term> new_terms) {
  if (2 * nodes_.size() > table_.size()) grow_table();
  const std::size_t mask = table_.size() - 1;
  std::size_t slot = hash(node, new_terms) & mask;
  for (; table_[slot] != kNoNode; slot = (slot + 1) & mask) {
    const NodeId id = table_[slot];
    const Node& old = nodes_[id];
    if (old.op != node.op || old.value != node.value || old.b != node.b) continue;
    if (node.op == Op::sum ? std::equal(new_terms.begin(), new_terms.end(), terms(id).begin())
                           : old.a == node.a) {
      return id;
    }
  }
  if (node.op == Op::sum) {
    node.a = static_cast<NodeId>(terms_.size());
    terms_.insert(terms_.end(), new_terms.begin(), new_terms.end());
  }
  nodes_.push_back(node);
  return table_[slot] = size() - 1;
}

NodeId Graph::constant(double value) { return intern({Op::constant, kNoNode, kNoNode, checked(value)}); }

NodeId Graph::new_variable() {
  nodes_.push_back({Op::variable, variable_count(), kNoNode, 0});
  variables_.push_back(size() - 1);
  return size() - 1;
}

NodeId Graph::sum(std::span<const Term> given, double offset) {
  std::vector<Term> flat;
  flat.reserve(given.size() + 4);
  for (const Term& term : given) {
    const Node& node = nodes_[term.node];
    if (node.op == Op::constant || node.op == Op::sum) {
      offset = cancelling_sum(offset, term.coefficient * node.value);
    }
    if (node.op == Op::sum) {
      for (const Term& inner : terms(term.node))
        flat.push_back({inner.node, term.coefficient * inner.coefficient});
    } else if (node.op != Op::constant) {
      flat.push_back(term);
    }
  }
  const auto by_node = [](const Term& a, const Term& b) { return a.node < b.node; };
  if (!std::is_sorted(flat.begin(), flat.end(), by_node)) std::stable_sort(flat.begin(), flat.end(), by_node);

  std::size_t count = 0;
  for (std::size_t k = 0; k < flat.size();) {
    Term merged = flat[k++];
    while (k < flat.size() && flat[k].node == merged.node) {
      merged.coefficient = cancelling_sum(merged.coefficient, flat[k++].coefficient);
    }
    if (checked(merged.coefficient) != 0) flat[count++] = merged;
  }
  flat.resize(count);
  if (count == 0) return constant(offset);
  if (count == 1 && offset == 0 && flat[0].coefficient == 1) return flat[0].node;
  return intern({Op::sum, kNoNode, static_cast<NodeId>(count), checked(offset)}, flat);
}

NodeId Graph::add(NodeId a, NodeId b) { return sum(std::array{Term{a, 1}, Term{b, 1}}); }

NodeId Graph::subtract(NodeId a, NodeId b) { return sum(std::array{Term{a, 1}, Term{b, -1}}); }

NodeId Graph::affine(double factor, NodeId a, double offset) {
  return sum(std::array{Term{a, factor}}, offset);
}

Term Graph::split_factor(NodeId id) const {
  const Node& node = nodes_[id];
  return node.op == Op::sum && node.b == 1 && node.value == 0 ? terms_[node.a] : Term{id, 1};
}

NodeId Graph::product(NodeId a, NodeId b) {
  if (is_constant(a)) return affine(nodes_[a].value, b);
  if (is_constant(b)) return affine(nodes_[b].value, a);
  const Term left = split_factor(a);
  const Term right = split_factor(b);

  // Positive whole powers of one base merge; others would change the domain.
  const auto as_power = [this](NodeId id) {
    const Node& node = nodes_[id];
    return node.op == Op::power && node.value > 0 && is_whole(node.value) ? Term{node.a, node.value}
                                                                          : Term{id, 1};
  };
  const Term p = as_power(left.node);
  const Term q = as_power(right.node);
  const NodeId core =
      p.node == q.node
          ? power(p.node, p.coefficient + q.coefficient)
          : intern({Op::product, std::min(left.node, right.node), std::max(left.node, right.node), 0});
  return affine(left.coefficient * right.coefficient, core);
}

NodeId Graph::quotient(NodeId a, NodeId b) {
  if (is_constant(b)) {
    const double divisor = nodes_[b].value;
    if (is_constant(a) || divisor == 0) return constant(apply_op(Op::quotient, nodes_[a].value, divisor));
    if (nodes_[a].op != Op::sum) return affine(1 / divisor, a);
    std::vector<Term> divided(terms(a).begin(), terms(a).end());
    for (Term& term : divided) term.coefficient /= divisor;
    return sum(divided, nodes_[a].value / divisor);
  }
  const Term bottom = split_factor(b);
  if (is_constant(a)) {
    const double factor = nodes_[a].value / bottom.coefficient;
    return affine(factor, power(bottom.node, -1));
  }
  const Term top = split_factor(a);
  return affine(top.coefficient / bottom.coefficient, intern({Op::quotient, top.node, bottom.node, 0}));
}

NodeId Graph::power(NodeId base, double exponent) {
  if (checked(exponent) == 0) return kOne;
  if (exponent == 1) return base;
  const Node node = nodes_[base];
  if (node.op == Op::constant) return constant(apply_op(Op::power, node.value, exponent));
  if (node.op == Op::power && node.value > 0 && is_whole(node.value) && is_whole(exponent)) {
    return power(node.a, node.value * exponent);
  }
  if (node.op == Op::abs && is_whole(0.5 * exponent)) return power(node.a, exponent);
  const Term scaled = split_factor(base);
  const double factor = apply_op(Op::power, scaled.coefficient, exponent);
  if (scaled.node != base && std::abs(factor) > 1e-30 && std::abs(factor) < 1e30) {
    return affine(factor, power(scaled.node, exponent));
  }
  return intern({Op::power, base, kNoNode, exponent});
}

NodeId Graph::general_power(NodeId base, NodeId exponent) {
  if (is_constant(exponent)) return power(base, nodes_[exponent].value);
  if (is_constant(base) && nodes_[base].value <= 0) {
    throw InputError("a power with a varying exponent needs a positive base");
  }
  const NodeId node = unary(Op::exp, product(exponent, unary(Op::log, base)));
  if (!is_constant(base) && varying_power(node) == nullptr) {
    const auto place = std::ranges::lower_bound(varying_powers_, node, {}, &VaryingPower::node);
    varying_powers_.insert(place, {node, base, exponent});
  }
  return node;
}

const VaryingPower* Graph::varying_power(NodeId id) const {
  const auto found = std::ranges::lower_bound(varying_powers_, id, {}, &VaryingPower::node);
  return found != varying_powers_.end() && found->node == id ? &*found : nullptr;
}

NodeId Graph::unary(Op op, NodeId a) {
  if (is_constant(a)) return constant(apply_op(op, nodes_[a].value));
  if (op == Op::abs && nodes_[a].op == Op::abs) return a;
  return intern({op, a, kNoNode, 0});
}

NodeId Graph::binary(Op op, NodeId a, NodeId b) {
  if (op == Op::product) return product(a, b);
  if (op == Op::quotient) return quotient(a, b);
  if (a == b) return a;
  if (is_constant(a) && is_constant(b)) return constant(apply_op(op, nodes_[a].value, nodes_[b].value));
  return intern({op, std::min(a, b), std::max(a, b), 0});
}

}  // namespace stackel
