#include <algorithm>
#include <cmath>
#include <cstdint>
#include <unordered_map>
#include <utility>

#include "model/algebra.h"

namespace stackel {
namespace {

constexpr double kRounding = 4e-16;

/// Sorts the entries, adds up those with equal keys, and drops the sums that are zero up to their rounding.
template <class Entry, class Key>
void merge(std::vector<Entry>& entries, Key key) {
  const auto before = [&](const Entry& a, const Entry& b) { return key(a) < key(b); };
  if (!std::is_sorted(entries.begin(), entries.end(), before)) {
    std::stable_sort(entries.begin(), entries.end(), before);
  }
  std::size_t count = 0;
  for (std::size_t k = 0; k < entries.size();) {
    Entry merged = entries[k++];
    double largest = std::abs(merged.coefficient);
    for (; k < entries.size() && key(entries[k]) == key(merged); ++k) {
      merged.coefficient += entries[k].coefficient;
      largest = std::max(largest, std::abs(entries[k].coefficient));
    }
    if (std::abs(merged.coefficient) > kRounding * largest) entries[count++] = merged;
  }
  entries.resize(count);
}

/// Adds up the quadratic entries as they come: a sum of n dense squares has n times more of them than the
/// result.
class Products {
 public:
  void add(int first, int second, double coefficient) {
    const auto [place, is_new] =
        places_.try_emplace(static_cast<std::int64_t>(first) << 32 | second, sums_.size());
    if (is_new) sums_.push_back({{first, second, 0}, 0});
    Sum& sum = sums_[place->second];
    sum.entry.coefficient += coefficient;
    sum.largest = std::max(sum.largest, std::abs(coefficient));
  }

  std::vector<QuadraticEntry> entries() const {
    std::vector<QuadraticEntry> kept;
    for (const Sum& sum : sums_) {
      if (std::abs(sum.entry.coefficient) > kRounding * sum.largest) kept.push_back(sum.entry);
    }
    return kept;
  }

 private:
  struct Sum {
    QuadraticEntry entry;
    double largest;
  };

  std::unordered_map<std::int64_t, std::size_t> places_;
  std::vector<Sum> sums_;
};

bool add_product(const Graph& graph, NodeId left, NodeId right, double factor, Polynomial& total,
                 Products& products) {
  const std::optional<Polynomial> a = as_polynomial(graph, left, 1);
  const std::optional<Polynomial> b = as_polynomial(graph, right, 1);
  if (!a || !b) return false;
  total.constant += factor * a->constant * b->constant;
  for (const LinearEntry& q : b->linear)
    total.linear.push_back({q.variable, factor * a->constant * q.coefficient});
  for (const LinearEntry& p : a->linear) {
    total.linear.push_back({p.variable, factor * b->constant * p.coefficient});
    for (const LinearEntry& q : b->linear) {
      products.add(std::min(p.variable, q.variable), std::max(p.variable, q.variable),
                   factor * p.coefficient * q.coefficient);
    }
  }
  return true;
}

bool add_term(const Graph& graph, Term term, int max_degree, Polynomial& total, Products& products) {
  const Node& node = graph[term.node];
  if (node.op == Op::variable) {
    total.linear.push_back({node.a, term.coefficient});
    return true;
  }
  if (max_degree < 2) return false;
  if (node.op == Op::product) return add_product(graph, node.a, node.b, term.coefficient, total, products);
  return node.op == Op::power && node.value == 2 &&
         add_product(graph, node.a, node.a, term.coefficient, total, products);
}

}  // namespace

std::optional<Polynomial> as_polynomial(const Graph& graph, NodeId root, int max_degree) {
  Polynomial total;
  Products products;
  const Node& node = graph[root];
  if (node.op == Op::constant || node.op == Op::sum) total.constant = node.value;
  if (node.op == Op::sum) {
    for (const Term& term : graph.terms(root)) {
      if (!add_term(graph, term, max_degree, total, products)) return std::nullopt;
    }
  } else if (node.op != Op::constant && !add_term(graph, {root, 1}, max_degree, total, products)) {
    return std::nullopt;
  }
  merge(total.linear, [](const LinearEntry& entry) { return entry.variable; });
  total.quadratic = products.entries();
  merge(total.quadratic, [](const QuadraticEntry& entry) { return std::pair(entry.first, entry.second); });
  return total;
}

}  // namespace stackel
