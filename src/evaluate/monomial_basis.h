#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace stackel {

/// The monomials up to some degree in a few symbols that range over [-1, 1], by ascending degree: the
/// constant, each symbol, and so on. A polynomial is a coefficient for each.
class MonomialBasis {
 public:
  static constexpr int kMostSymbols = 8;
  using BySymbol = std::array<double, kMostSymbols>;

  /// The order is at least two.
  MonomialBasis(int symbols, int order);

  int symbols() const { return symbols_; }
  int order() const { return order_; }
  int size() const { return static_cast<int>(powers_.size()); }
  /// How many have at most this degree.
  int count_up_to(int degree) const { return ends_[degree]; }
  /// The positions of a monomial's products with the first ones, as far as the order holds them.
  const int* products_of(int monomial) const { return products_.data() + first_product_[monomial]; }

  struct Floor {
    double value;     // no value of the polynomial is lower
    BySymbol point;   // where it is likely to be lowest
    BySymbol blames;  // each symbol's part in the terms that are not linear
  };
  /// Overwrites the polynomial.
  Floor floor_of(std::span<double> polynomial) const;

 private:
  using Powers = std::array<std::uint8_t, kMostSymbols>;

  void list_powers();
  double monotone_end(std::span<const double> polynomial, int symbol) const;
  void fix(std::span<double> polynomial, int symbol, double end) const;
  BySymbol shares(std::span<const double> polynomial, bool only_harmful) const;

  /// A monomial that has some symbol.
  struct Occurrence {
    int monomial;
    int power;
    int without;  // the monomial of its other symbols
  };

  int symbols_;
  int order_;
  std::vector<Powers> powers_;
  std::vector<int> degrees_;
  std::vector<char> is_square_;
  std::vector<int> ends_;
  std::vector<int> first_product_;
  std::vector<int> products_;
  std::array<std::vector<Occurrence>, kMostSymbols> occurrences_;  // in monomials that are not linear
};

}  // namespace stackel
