// For z in {0, 1} and v in [L, U], McCormick's four inequalities leave w = z v as the only choice. Without
// bounds, v is split into a part that is zero unless z is one, which is the product, and a part that is zero
// unless z is zero. A small integer is a sum of binary digits, and its product the sum of theirs.
#include "single_level/milp/switch_products.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>

#include "model/monomials.h"

namespace stackel {
namespace {

/// A wider range would give rows whose tolerance lets the product stray.
constexpr double kWidestFactor = 1e6;

/// Those rows hold a product to the last digit of that range. In a constraint's larger term, this digit would
/// rival the tolerance on feasibility.
constexpr double kWidestTermOfARow = 1e9;

/// With more digits, branching on the integer itself bounds better.
constexpr int kMostDigits = 4;

/// Zero unless it is a small integer.
int digit_count(const Unknown& unknown) {
  const double width = unknown.upper - unknown.lower;
  if (!unknown.integer || !is_whole(unknown.lower) || !is_whole(width) || width < 1 ||
      width >= 1 << kMostDigits || std::abs(unknown.lower) > (width == 1 ? kInfinity : kWidestFactor))
    return 0;
  return std::bit_width(static_cast<unsigned>(width));
}

/// Which factor of each product is spelt in digits: a switch, or else the one with the fewest digits for each
/// product that it is in.
class FactorChoice {
 public:
  FactorChoice(Graph& graph, const Problem& problem)
      : problem_(problem),
        positions_(problem.positions()),
        uses_(problem.unknowns.size()),
        leverage_(problem.unknowns.size()) {
    note(graph, problem.objective, false);
    for (const Row& row : problem.rows) note(graph, row.body, true);
  }

  const std::set<Monomial>& products() const { return products_; }

  /// The positions of that factor and of the other one, or -1 for both. A product with a parameter is linear
  /// as it stands.
  Monomial of(Monomial term) const {
    if (term.first < 0) return {-1, -1};
    Monomial factors{positions_[term.first], positions_[term.second]};
    if (is_fixed(factors.first) || is_fixed(factors.second)) return {-1, -1};
    if (cost_of(factors.second) < cost_of(factors.first)) std::swap(factors.first, factors.second);
    return cost_of(factors.first) < kInfinity ? factors : Monomial{-1, -1};
  }

  /// Whether rows hold the products with this other factor closely enough. An integer's are whole, and exact.
  bool suits_rows(int position, Interval range) const {
    return range.magnitude() <= kWidestFactor &&
           (problem_.unknowns[position].integer ||
            leverage_[position] * range.magnitude() <= kWidestTermOfARow);
  }

 private:
  void note(Graph& graph, NodeId formula, bool is_row) {
    if (degree(graph, formula) <= 1) return;
    for (const auto& [term, coefficient] : split_off_monomials(graph, formula).monomials) {
      if (term.first < 0) continue;
      if (is_row) {
        note_leverage(positions_[term.first], positions_[term.second], coefficient);
        note_leverage(positions_[term.second], positions_[term.first], coefficient);
      }
      if (!products_.insert(term).second) continue;
      ++uses_[positions_[term.first]];
      ++uses_[positions_[term.second]];
    }
  }

  void note_leverage(int position, int spelt, double coefficient) {
    const Unknown& factor = problem_.unknowns[spelt];
    if (digit_count(factor) == 0) return;
    leverage_[position] =
        std::max(leverage_[position], std::abs(coefficient) * (factor.upper - factor.lower));
  }

  bool is_fixed(int position) const {
    return problem_.unknowns[position].lower == problem_.unknowns[position].upper;
  }

  double cost_of(int position) const {
    const int digits = digit_count(problem_.unknowns[position]);
    return digits == 0 ? kInfinity : (digits - 1.0) / std::max(uses_[position], 1);
  }

  const Problem& problem_;
  std::vector<int> positions_;
  std::vector<int> uses_;
  std::vector<double> leverage_;  // the most by which a row multiplies an error in an unknown's products
  std::set<Monomial> products_;
};

class ProductWriter {
 public:
  ProductWriter(Graph& graph, Problem& problem, std::span<const Interval> ranges)
      : graph_(graph), problem_(problem), choice_(graph, problem), ranges_(ranges) {}

  /// A square stays whole if it is convex as it stands.
  NodeId rewritten(NodeId formula, bool keep_squares) {
    if (degree(graph_, formula) <= 1) return formula;
    SplitFormula split = split_off_monomials(graph_, formula, keep_squares);
    std::vector<Term> terms = {{split.rest, 1}};
    std::erase_if(split.monomials, [&](const auto& entry) {
      const Monomial factors = choice_.of(entry.first);
      if (factors.first >= 0) terms.push_back({product(factors), entry.second});
      return factors.first >= 0;
    });
    if (terms.size() == 1) return formula;
    terms.push_back({formula_of(graph_, split.monomials), 1});
    return graph_.sum(terms);
  }

 private:
  NodeId product(Monomial factors) {
    const auto [entry, is_new] = products_.try_emplace(factors);
    if (!is_new) return entry->second;
    const Unknown factor = problem_.unknowns[factors.first];
    const NodeId other = graph_.variable(problem_.unknowns[factors.second].index);
    std::vector<Term> terms = {{other, factor.lower}};
    if (!is_switch(factor)) {
      for (double weight = 1; const int digit : digits_of(factors.first))
        terms.push_back({product({digit, factors.second}), std::exchange(weight, 2 * weight)});
      return entry->second = graph_.sum(terms);
    }
    const NodeId on = graph_.affine(1, graph_.variable(factor.index), -factor.lower);
    const Interval range = ranges_[factors.second];
    if (factors.first == factors.second) {
      terms.push_back({on, factor.lower + 1});
    } else {
      terms.push_back({choice_.suits_rows(factors.second, range) ? by_rows(on, other, range)
                                                                 : by_pairs(factor, other, range),
                       1});
    }
    return entry->second = graph_.sum(terms);
  }

  /// The positions of binaries that spell how far the integer is above its lower bound, the lowest first.
  const std::vector<int>& digits_of(int position) {
    const auto [entry, is_new] = digits_.try_emplace(position);
    if (!is_new) return entry->second;
    const Unknown whole = problem_.unknowns[position];
    std::vector<Term> terms = {{graph_.variable(whole.index), 1}};
    for (int k = 0; k < digit_count(whole); ++k) {
      entry->second.push_back(static_cast<int>(problem_.unknowns.size()));
      terms.push_back({new_unknown({0, 1}), -std::ldexp(1.0, k)});
      problem_.unknowns.back().integer = true;
    }
    problem_.rows.push_back({graph_.sum(terms), whole.lower, whole.lower, true});
    return entry->second;
  }

  NodeId new_unknown(Interval range) {
    problem_.unknowns.push_back({graph_.variable_count(), range.lo, range.hi});
    return graph_.new_variable();
  }

  NodeId by_rows(NodeId on, NodeId other, Interval range) {
    const NodeId product = new_unknown(hull(range, Interval::point(0)));
    for (const bool is_upper : {false, true}) {
      const double end = is_upper ? range.hi : range.lo;
      const NodeId when_on = graph_.subtract(product, graph_.affine(end, on));
      const NodeId when_off = graph_.subtract(graph_.affine(1, other, -end), when_on);
      if (end != 0)
        problem_.rows.push_back({when_on, is_upper ? -kInfinity : 0, is_upper ? 0 : kInfinity, true});
      problem_.rows.push_back({when_off, is_upper ? -kInfinity : 0, is_upper ? 0 : kInfinity, true});
    }
    return product;
  }

  /// A formula with the range's signs that is zero unless the switch has this value.
  NodeId share_at(int index, double value, Interval range) {
    std::vector<Term> terms;
    for (const double sign : {1.0, -1.0}) {
      if (sign > 0 ? range.hi <= 0 : range.lo >= 0) continue;
      const NodeId part = new_unknown({0, kInfinity});
      problem_.disjunctions.push_back(
          {Alternative{{{part, -kInfinity, 0}}}, Alternative{{{graph_.variable(index), value, value}}}});
      terms.push_back({part, sign});
    }
    return graph_.sum(terms);
  }

  NodeId by_pairs(Unknown unknown, NodeId other, Interval range) {
    const NodeId product = share_at(unknown.index, unknown.upper, range);
    const NodeId rest = share_at(unknown.index, unknown.lower, range);
    problem_.rows.push_back({graph_.subtract(graph_.add(product, rest), other), 0, 0, true});
    return product;
  }

  Graph& graph_;
  Problem& problem_;
  FactorChoice choice_;
  std::span<const Interval> ranges_;
  std::map<int, std::vector<int>> digits_;
  std::map<Monomial, NodeId> products_;
};

}  // namespace

bool is_switch(const Unknown& unknown) {
  return unknown.integer && is_whole(unknown.lower) && unknown.upper == unknown.lower + 1;
}

std::vector<int> switched_factors(Graph& graph, const Problem& problem) {
  std::vector<int> factors;
  const FactorChoice choice(graph, problem);
  for (const Monomial& term : choice.products()) {
    if (const int other = choice.of(term).second; other >= 0) factors.push_back(other);
  }
  std::ranges::sort(factors);
  factors.erase(std::unique(factors.begin(), factors.end()), factors.end());
  return factors;
}

void linearise_switch_products(Graph& graph, Problem& problem, std::span<const Interval> ranges) {
  ProductWriter writer(graph, problem, ranges);
  const std::size_t rows = problem.rows.size();
  const auto is_concave_square = [&](const Term& term) {
    return graph[term.node].op == Op::power && term.coefficient < 0;
  };
  problem.objective = writer.rewritten(
      problem.objective, std::ranges::none_of(terms_of(graph, problem.objective), is_concave_square));
  for (std::size_t row = 0; row < rows; ++row) {
    const NodeId body = writer.rewritten(problem.rows[row].body, false);
    problem.rows[row].body = body;
  }
}

}  // namespace stackel
