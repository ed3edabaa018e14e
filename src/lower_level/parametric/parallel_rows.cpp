#include "lower_level/parametric/parallel_rows.h"

#include <map>

#include "evaluate/interval.h"

namespace stackel {
namespace {

/// A row as bounds on a sum of terms whose first coefficient is one.
struct Normalised {
  Normalised(const Graph& graph, const Row& row) : terms{{row.body, 1}} {
    if (graph[row.body].op == Op::sum) {
      terms.assign(graph.terms(row.body).begin(), graph.terms(row.body).end());
      constant = graph[row.body].value;
    }
    factor = terms[0].coefficient;
    for (Term& term : terms) term.coefficient /= factor;
    range = {(row.lower - constant) / factor, (row.upper - constant) / factor};
    if (factor < 0) std::swap(range.lo, range.hi);
  }

  std::vector<Term> terms;
  double constant = 0;
  double factor = 1;
  Interval range;
};

bool agree(double a, double b) { return std::isfinite(a) && std::abs(a - b) <= 4 * kEpsilon * std::abs(a); }

/// Makes `row` an equality if it and `other`, which has the same terms, amount to one.
bool absorb(Row& row, const Normalised& own, const Normalised& other) {
  const auto same_coefficient = [](Term a, Term b) { return agree(a.coefficient, b.coefficient); };
  const Interval both = intersect(own.range, other.range);
  if (!std::equal(own.terms.begin(), own.terms.end(), other.terms.begin(), same_coefficient) ||
      !agree(both.lo, both.hi)) {
    return false;
  }
  const bool at_low_end = agree(own.range.lo, both.lo);
  if (!at_low_end && !agree(own.range.hi, both.hi)) return false;
  row.lower = row.upper = at_low_end == (own.factor > 0) ? row.lower : row.upper;
  return true;
}

}  // namespace

void merge_parallel_rows(const Graph& graph, std::vector<Row>& rows) {
  constexpr std::size_t kMostCompared = 16;  // all rows of a dense matrix have the same terms
  std::map<std::vector<NodeId>, std::vector<std::size_t>> by_terms;
  std::vector<Row> kept;
  for (const Row& row : rows) {
    const Normalised form(graph, row);
    std::vector<NodeId> nodes;
    nodes.reserve(form.terms.size());
    for (const Term& term : form.terms) nodes.push_back(term.node);
    std::vector<std::size_t>& alike = by_terms[nodes];
    const auto absorbs = [&](std::size_t k) { return absorb(kept[k], Normalised(graph, kept[k]), form); };
    if (std::any_of(alike.begin(), alike.end(), absorbs)) continue;
    if (alike.size() == kMostCompared) alike.erase(alike.begin());
    alike.push_back(kept.size());
    kept.push_back(row);
  }
  rows = std::move(kept);
}

}  // namespace stackel
