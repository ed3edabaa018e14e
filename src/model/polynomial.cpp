#include <algorithm>
#include <cmath>

#include "model/algebra.h"

namespace stackel {
namespace {

constexpr double kRounding = 4e-16;
/// The stop test is asked after so many multiplications.
constexpr std::size_t kProductsPerTest = 1 << 20;

/// Sorts the entries, adds up those of one variable, and drops the sums that are zero up to their rounding.
void merge(std::vector<LinearEntry>& entries) {
  const auto before = [](const LinearEntry& a, const LinearEntry& b) { return a.variable < b.variable; };
  if (!std::is_sorted(entries.begin(), entries.end(), before)) {
    std::stable_sort(entries.begin(), entries.end(), before);
  }
  std::size_t count = 0;
  for (std::size_t k = 0; k < entries.size();) {
    LinearEntry merged = entries[k++];
    double largest = std::abs(merged.coefficient);
    for (; k < entries.size() && entries[k].variable == merged.variable; ++k) {
      merged.coefficient += entries[k].coefficient;
      largest = std::max(largest, std::abs(entries[k].coefficient));
    }
    if (std::abs(merged.coefficient) > kRounding * largest) entries[count++] = merged;
  }
  entries.resize(count);
}

/// A sum of products of linear forms. It is multiplied out one row of its matrix at a time, since a sum of n
/// dense squares has n times more monomials than the result.
class Products {
 public:
  void add(std::vector<LinearEntry> a, std::vector<LinearEntry> b, double factor) {
    const std::size_t first = forms_.size();
    for (const LinearEntry& entry : a)
      parts_.push_back({entry.variable, factor * entry.coefficient, first + 1});
    for (const LinearEntry& entry : b) parts_.push_back({entry.variable, factor * entry.coefficient, first});
    forms_.push_back(std::move(a));
    forms_.push_back(std::move(b));
  }

  /// False if it was stopped.
  bool expand(std::vector<QuadraticEntry>& entries, const StopTest& must_stop) {
    if (parts_.empty()) return true;
    std::stable_sort(parts_.begin(), parts_.end(),
                     [](const Part& a, const Part& b) { return a.variable < b.variable; });
    lowest_ = parts_.front().variable;
    row_.resize(parts_.back().variable - lowest_ + 1);
    std::size_t work = 0;
    for (std::size_t k = 0; k < parts_.size(); ++k) {
      work += add_to_row(parts_[k]);
      if (k + 1 == parts_.size() || parts_[k + 1].variable != parts_[k].variable)
        end_row(parts_[k].variable, entries);
      if (work < kProductsPerTest) continue;
      if (must_stop && must_stop()) return false;
      work = 0;
    }
    return true;
  }

 private:
  /// coefficient * variable * a form's entries from that variable on
  struct Part {
    int variable;
    double coefficient;
    std::size_t form;
  };
  struct Sum {
    long double value = 0;
    double largest = -1;  // negative until the first term
  };

  /// Both factors of a product bring the monomials on the diagonal, so each brings half.
  std::size_t add_to_row(const Part& part) {
    const std::vector<LinearEntry>& form = forms_[part.form];
    auto entry = form.rbegin();
    for (; entry != form.rend() && entry->variable >= part.variable; ++entry) {
      const double term = part.coefficient * entry->coefficient;
      Sum& sum = row_[entry->variable - lowest_];
      if (sum.largest < 0) touched_.push_back(entry->variable);
      sum.value += entry->variable == part.variable ? term / 2 : term;
      sum.largest = std::max(sum.largest, std::abs(term));
    }
    return entry - form.rbegin();
  }

  void end_row(int first, std::vector<QuadraticEntry>& entries) {
    std::sort(touched_.begin(), touched_.end());
    for (const int second : touched_) {
      Sum& sum = row_[second - lowest_];
      const auto value = static_cast<double>(sum.value);
      if (std::abs(value) > kRounding * sum.largest) entries.push_back({first, second, value});
      sum = {};
    }
    touched_.clear();
  }

  std::vector<std::vector<LinearEntry>> forms_;
  std::vector<Part> parts_;
  int lowest_ = 0;
  std::vector<Sum> row_;  // by variable, from the lowest on
  std::vector<int> touched_;
};

bool add_product(const Graph& graph, NodeId left, NodeId right, double factor, Polynomial& total,
                 Products& products) {
  std::optional<Polynomial> a = as_polynomial(graph, left, 1);
  std::optional<Polynomial> b = as_polynomial(graph, right, 1);
  if (!a || !b) return false;
  total.constant += factor * a->constant * b->constant;
  for (const LinearEntry& q : b->linear)
    total.linear.push_back({q.variable, factor * a->constant * q.coefficient});
  for (const LinearEntry& p : a->linear)
    total.linear.push_back({p.variable, factor * b->constant * p.coefficient});
  products.add(std::move(a->linear), std::move(b->linear), factor);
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

std::optional<Polynomial> as_polynomial(const Graph& graph, NodeId root, int max_degree,
                                        const StopTest& must_stop) {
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
  merge(total.linear);
  if (!products.expand(total.quadratic, must_stop)) return std::nullopt;
  return total;
}

bool is_sum_of_squares(const Graph& graph, NodeId root) {
  const auto is_variable = [&](const Term& term) { return graph[term.node].op == Op::variable; };
  const auto all_terms = [&](NodeId id, const auto& holds) {
    return graph[id].op == Op::sum ? std::ranges::all_of(graph.terms(id), holds) : holds(Term{id, 1});
  };
  return graph.is_constant(root) || all_terms(root, [&](const Term& term) {
           const Node& node = graph[term.node];
           return is_variable(term) || (term.coefficient > 0 && node.op == Op::power && node.value == 2 &&
                                        all_terms(node.a, is_variable));
         });
}

}  // namespace stackel
