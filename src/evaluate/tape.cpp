#include "evaluate/tape.h"

#include <array>
#include <optional>
#include <queue>
#include <stdexcept>
#include <unordered_map>

#include "model/algebra.h"

namespace stackel {
namespace {

/// Finds sums that differ only in sign and constant, such as y - x and x - y + 1. Expressing one by the other
/// lets a bound on either reach both.
class TwinSums {
 public:
  explicit TwinSums(const Graph& graph) : graph_(graph) {}

  struct Twin {
    NodeId earlier;
    double sign;
    double constant;
  };

  std::optional<Twin> find_or_add(NodeId id) {
    const std::span<const Term> terms = graph_.terms(id);
    if (terms.size() < 2) return std::nullopt;
    std::size_t key = 0;
    for (const Term& term : terms) {
      key = 31 * key + term.node + std::bit_cast<std::uint64_t>(std::abs(term.coefficient));
    }
    const auto [entry, is_new] = seen_.emplace(key, id);
    if (is_new) return std::nullopt;
    const std::span<const Term> other = graph_.terms(entry->second);
    const double sign = (terms[0].coefficient > 0) == (other[0].coefficient > 0) ? 1 : -1;
    const auto matches = [sign](Term a, Term b) {
      return a.node == b.node && a.coefficient == sign * b.coefficient;
    };
    if (!std::equal(terms.begin(), terms.end(), other.begin(), other.end(), matches)) return std::nullopt;
    // The constants must subtract exactly, and a large one would swamp the other sum's digits.
    const double base = graph_[entry->second].value;
    const Interval shift = datum(graph_[id].value) - datum(sign * base);
    if (base != 0 && (shift.lo != shift.hi || std::abs(base) > 16)) return std::nullopt;
    return Twin{entry->second, sign, graph_[id].value - sign * base};
  }

 private:
  const Graph& graph_;
  std::unordered_map<std::size_t, NodeId> seen_;
};

}  // namespace

Tape::Tape(const Graph& graph, std::span<const int> variables, std::span<const NodeId> roots)
    : variable_count_(static_cast<int>(variables.size())),
      ids_(reachable(graph, roots)),
      slots_(ids_.size(), -1) {
  nodes_.reserve(variables.size() + ids_.size());
  for (const int variable : variables) {
    const auto found = std::lower_bound(ids_.begin(), ids_.end(), graph.variable(variable));
    if (found != ids_.end() && *found == graph.variable(variable)) slots_[found - ids_.begin()] = size();
    nodes_.push_back({Op::variable, size(), kNoNode, 0});
  }

  TwinSums twins(graph);
  std::vector<Term> terms;
  for (std::size_t k = 0; k < ids_.size(); ++k) {
    Node node = graph[ids_[k]];
    if (node.op == Op::variable) {
      if (slots_[k] < 0) throw std::logic_error("a formula uses a variable that its problem does not list");
      continue;
    }
    if (node.op != Op::sum) {
      if (node.op != Op::constant) node.a = slot_of(node.a);
      if (is_binary(node.op)) node.b = slot_of(node.b);
      if (node.op == Op::min || node.op == Op::max)
        push_sum(std::array{Term{node.a, 1}, Term{node.b, -1}}, 0);
      nodes_.push_back(node);
    } else if (const auto twin = twins.find_or_add(ids_[k])) {
      push_sum(std::array{Term{slot_of(twin->earlier), twin->sign}}, twin->constant);
    } else {
      terms.clear();
      for (const Term& term : graph.terms(ids_[k])) terms.push_back({slot_of(term.node), term.coefficient});
      push_sum(terms, node.value);
    }
    slots_[k] = size() - 1;
  }
}

void Tape::push_sum(std::span<const Term> terms, double constant) {
  nodes_.push_back({Op::sum, static_cast<int>(terms_.size()), static_cast<int>(terms.size()), constant});
  for (const Term& term : terms) terms_.push_back({term.node, term.coefficient, datum(term.coefficient)});
}

int Tape::slot_of(NodeId id) const {
  return slots_[std::lower_bound(ids_.begin(), ids_.end(), id) - ids_.begin()];
}

TapeFunction Tape::function(int slot) const {
  TapeFunction function{.slot = slot};
  std::priority_queue<int> pending;
  pending.push(slot);
  for (int previous = -1; !pending.empty();) {
    const int next = pending.top();
    pending.pop();
    if (next == previous) {
      function.repeats = true;
      continue;
    }
    previous = next;
    (next < variable_count_ ? function.variables : function.operations).push_back(next);
    if (nodes_[next].op > Op::sum) function.linear = false;
    for_each_operand(next, [&](int operand) { pending.push(operand); });
  }
  std::reverse(function.operations.begin(), function.operations.end());
  std::reverse(function.variables.begin(), function.variables.end());
  return function;
}

}  // namespace stackel
