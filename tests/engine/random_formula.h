#pragma once

#include <random>
#include <vector>

#include "evaluate/interval.h"

namespace stackel {

/// Seeded random formulas, boxes and points.
class RandomFormulas {
 public:
  RandomFormulas(unsigned seed, int variables) : random_(seed) {
    for (int k = 0; k < variables; ++k) graph.new_variable();
  }

  double uniform(double lo, double hi) { return std::uniform_real_distribution<double>(lo, hi)(random_); }
  int below(int count) { return static_cast<int>(random_() % count); }
  double inside(Interval range) {
    return below(8) == 0 ? (below(2) == 0 ? range.lo : range.hi) : range.clamp(uniform(range.lo, range.hi));
  }

  /// Wide or narrow, and often ending at or spanning zero.
  Interval range() {
    const double lo = below(5) == 0 ? 0 : uniform(-4, 4);
    const double width = below(10) == 0 ? 0 : std::pow(10.0, uniform(-5, 1));
    return below(2) == 0 ? Interval{lo, lo + width} : Interval{-lo - width, -lo};
  }

  double exponent() {
    constexpr double kExponents[] = {2, 2, 3, 4, 5, -1, -2, -3, 0.5, 1.5, 0.3, -0.5, 1.0 / 3};
    return kExponents[below(std::size(kExponents))];
  }

  NodeId formula(int depth, bool smooth = false) {
    const NodeId leaf = graph.variable(below(graph.variable_count()));
    if (depth == 0) return leaf;
    const NodeId a = formula(depth - 1, smooth);
    const NodeId b = formula(below(depth), smooth);
    const int choice = below(smooth ? 9 : 11);
    NodeId built = kNoNode;
    if (choice < 3) {
      const double factor = below(2) == 0 ? 1 + below(3) : uniform(-3, 3);
      built = graph.add(graph.affine(factor, a, below(5) - 2), b);
    } else if (choice < 6) {
      built = choice < 5 ? graph.product(a, b) : graph.quotient(a, b);
    } else if (choice == 6) {
      built = graph.power(a, exponent());
    } else if (choice < 9) {
      built = graph.unary(static_cast<Op>(static_cast<int>(Op::exp) + below(8)), a);
    } else {
      built = choice == 9 ? graph.unary(Op::abs, a) : graph.binary(below(2) == 0 ? Op::min : Op::max, a, b);
    }
    return graph.is_constant(built) ? leaf : built;
  }

  Graph graph;

 private:
  std::mt19937 random_;
};

}  // namespace stackel
