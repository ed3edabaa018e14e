#include "analyse/parallel_rows.h"

#include <algorithm>
#include <bit>
#include <unordered_map>

#include "evaluate/interval.h"
#include "model/algebra.h"

namespace stackel {
namespace {

/// A row as bounds on a sum of terms whose first coefficient is one.
struct Normalised {
  Normalised(const Graph& graph, const Row& row) : terms(terms_of(graph, row.body)) {
    const double constant = graph.is_constant(row.body) ? 0 : constant_of(graph, row.body);
    if (terms.empty()) terms = {{row.body, 1}};
    factor = terms[0].coefficient;
    for (Term& term : terms) term.coefficient /= factor;
    range = {(row.lower - constant) / factor, (row.upper - constant) / factor};
    if (factor < 0) std::swap(range.lo, range.hi);
  }

  /// Equal for rows whose terms agree, but for a rare accident of rounding.
  std::size_t key() const {
    std::size_t key = 0;
    for (const Term& term : terms)
      key = 1000003 * key + term.node +
            31 * std::size_t{std::bit_cast<std::uint32_t>(static_cast<float>(term.coefficient))};
    return key;
  }

  std::vector<Term> terms;
  double factor = 1;
  Interval range;
};

bool agree(double a, double b) { return std::isfinite(a) && std::abs(a - b) <= 4 * kEpsilon * std::abs(a); }

/// Makes `row` an equality if it and `other` amount to one.
bool make_equality(Row& row, const Normalised& own, const Normalised& other) {
  const Interval both = intersect(own.range, other.range);
  const bool at_low_end = agree(own.range.lo, both.lo);
  if (!agree(both.lo, both.hi) || (!at_low_end && !agree(own.range.hi, both.hi))) return false;
  row.lower = row.upper = at_low_end == (own.factor > 0) ? row.lower : row.upper;
  return true;
}

/// Makes `row` stand for `other` too, which has the same terms, if one row can do so without new numbers. It
/// is left at least as large as either, so that neither's tolerance is loosened.
bool absorb(Graph& graph, Row& row, const Row& other, const Normalised& others) {
  const Normalised own(graph, row);
  const auto same_coefficient = [](Term a, Term b) {
    return a.node == b.node && agree(a.coefficient, b.coefficient);
  };
  if (!std::ranges::equal(own.terms, others.terms, same_coefficient)) return false;
  const bool is_kept = own.range.within(others.range) || make_equality(row, own, others);
  if (!is_kept && !others.range.within(own.range)) return false;
  if (!is_kept) row = other;
  const double ratio = std::abs(is_kept ? others.factor / own.factor : own.factor / others.factor);
  const double factor = ratio > 1 ? std::ldexp(2, std::ilogb(ratio)) : 1;
  row = {graph.affine(factor, row.body), factor * row.lower, factor * row.upper, row.exact};
  return true;
}

}  // namespace

std::vector<std::size_t> merge_parallel_rows(Graph& graph, std::vector<Row>& rows) {
  constexpr std::size_t kMostCompared = 16;
  std::unordered_map<std::size_t, std::vector<std::size_t>> by_key;
  std::vector<Row> kept;
  std::vector<std::size_t> origins;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    const Normalised form(graph, rows[index]);
    std::vector<std::size_t>& alike = by_key[form.key()];
    const auto absorbs = [&](std::size_t k) { return absorb(graph, kept[k], rows[index], form); };
    if (std::ranges::any_of(alike, absorbs)) continue;
    if (alike.size() == kMostCompared) alike.erase(alike.begin());
    alike.push_back(kept.size());
    kept.push_back(rows[index]);
    origins.push_back(index);
  }
  rows = std::move(kept);
  return origins;
}

}  // namespace stackel
