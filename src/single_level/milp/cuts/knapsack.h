#pragma once

#include <cstdint>

#include "single_level/milp/cuts/separators.h"

namespace stackel {

/// A binary column's distance from one of its bounds, which is 0 or 1.
struct Literal {
  int column;
  bool from_above;

  double value(const Separation& separation) const;
  /// Adds `coefficient` times the literal.
  void add_to(LinearSum& sum, double coefficient, const Milp& milp) const;
};

/// The weights of the literals that are 1 add up to at most the capacity. All are whole, so that whatever is
/// inferred from them is exact.
struct Knapsack {
  struct Item {
    Literal literal;
    std::int64_t weight;
    double value;  ///< at the point
  };
  std::vector<Item> items;
  std::int64_t capacity = 0;
};

/// What the sides of the problem's own rows imply, whatever values their other columns take. Only those with
/// a fractional item are listed.
std::vector<Knapsack> knapsacks_of(const Separation& separation);

}  // namespace stackel
