#include "evaluate/monomial_basis.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "model/numbers.h"

namespace stackel {

MonomialBasis::MonomialBasis(int symbols, int order) : symbols_(symbols), order_(order) {
  list_powers();
  std::map<Powers, int> positions;
  for (int m = 0; m < size(); ++m) positions[powers_[m]] = m;
  for (int m = 0; m < size(); ++m) {
    is_square_.push_back(
        static_cast<char>(std::ranges::all_of(powers_[m], [](int k) { return k % 2 == 0; })));
    first_product_.push_back(static_cast<int>(products_.size()));
    for (int other = 0; other < ends_[order - degrees_[m]]; ++other) {
      Powers product = powers_[m];
      for (int i = 0; i < symbols; ++i) product[i] += powers_[other][i];
      products_.push_back(positions[product]);
    }
    for (int i = 0; i < symbols && degrees_[m] > 1; ++i) {
      Powers rest = powers_[m];
      rest[i] = 0;
      if (powers_[m][i] > 0) occurrences_[i].push_back({m, powers_[m][i], positions[rest]});
    }
  }
}

// Each monomial comes from the one that has one less of its last symbol.
void MonomialBasis::list_powers() {
  powers_ = {Powers{}};
  ends_ = {1};
  degrees_ = {0};
  std::vector<int> last_symbols = {0};
  for (int degree = 1, from = 0; degree <= order_; ++degree) {
    for (; from < ends_.back(); ++from) {
      for (int i = last_symbols[from]; i < symbols_; ++i) {
        Powers next = powers_[from];
        ++next[i];
        powers_.push_back(next);
        degrees_.push_back(degree);
        last_symbols.push_back(i);
      }
    }
    ends_.push_back(size());
  }
}

// The end at which the polynomial is lowest, if its linear term outweighs the slope of all others; else zero.
double MonomialBasis::monotone_end(std::span<const double> polynomial, int symbol) const {
  double others = 0;
  for (const Occurrence& term : occurrences_[symbol])
    others += term.power * std::abs(polynomial[term.monomial]);
  const double slope = polynomial[1 + symbol];
  return std::abs(slope) > 1.000001 * others ? -std::copysign(1.0, slope) : 0;
}

void MonomialBasis::fix(std::span<double> polynomial, int symbol, double end) const {
  polynomial[0] += end * polynomial[1 + symbol];
  polynomial[1 + symbol] = 0;
  for (const Occurrence& term : occurrences_[symbol]) {
    polynomial[term.without] += (term.power % 2 == 0 ? 1 : end) * polynomial[term.monomial];
    polynomial[term.monomial] = 0;
  }
}

// Divides each nonlinear term's size among its symbols, in proportion to their powers.
MonomialBasis::BySymbol MonomialBasis::shares(std::span<const double> polynomial, bool only_harmful) const {
  BySymbol shares{};
  for (int i = 0; i < symbols_; ++i) {
    for (const Occurrence& term : occurrences_[i]) {
      const double coefficient = polynomial[term.monomial];
      if (only_harmful && coefficient > 0 && is_square_[term.monomial] != 0) continue;
      shares[i] += std::abs(coefficient) * term.power / degrees_[term.monomial];
    }
  }
  return shares;
}

// Where no symbol exceeds 1, the inequality of the means bounds a monomial of degree d >= 2 by the sum of
// power / d times each symbol's square. So the polynomial is at least a sum of one parabola for each symbol,
// whose minimum is known. No sum here has more than `size` terms, which bounds the rounding.
MonomialBasis::Floor MonomialBasis::floor_of(std::span<double> polynomial) const {
  double variation = 0;
  for (const double coefficient : polynomial.subspan(1)) variation += std::abs(coefficient);
  const double constant = polynomial[0];
  polynomial[0] = 0;
  Floor floor{.blames = shares(polynomial, false)};
  for (int pass = 0; pass < std::min(symbols_, 2); ++pass) {
    for (int i = 0; i < symbols_; ++i) {
      if (floor.point[i] != 0) continue;
      floor.point[i] = monotone_end(polynomial, i);
      if (floor.point[i] != 0) fix(polynomial, i, floor.point[i]);
    }
  }
  const BySymbol harms = shares(polynomial, true);
  double lowest = polynomial[0];
  for (int i = 0; i < symbols_; ++i) {
    if (floor.point[i] != 0) continue;
    const double slope = polynomial[1 + i];
    const double bend = std::max(polynomial[products_of(1 + i)[1 + i]], 0.0) - harms[i];
    const double at = 2 * bend > std::abs(slope) ? -slope / (2 * bend) : -std::copysign(1.0, slope);
    lowest += (slope + bend * at) * at;
    floor.point[i] = at;
  }
  floor.value = constant + lowest - kEpsilon * (2 * std::abs(constant) + (2 * size() + 16) * variation);
  return floor;
}

}  // namespace stackel
