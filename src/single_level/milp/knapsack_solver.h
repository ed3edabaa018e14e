#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "single_level/milp/milp.h"

namespace stackel {

/// Numbers as whole multiples of one unit.
struct WholeMultiples {
  double unit;
  std::vector<std::int64_t> counts;
};

/// Nothing unless each value is such a multiple up to its last digits, and at most some millions of units.
std::optional<WholeMultiples> whole_multiples(std::span<const double> values);

struct PackingItem {
  double profit;        ///< positive
  std::int64_t weight;  ///< not negative
};

struct Packing {
  std::vector<char> is_taken;
  double profit = 0;
  double work = 0;  ///< as in `Lp::work`
};

/// The most profitable items within the capacity, up to the rounding of their sum; so exactly, if the profits
/// are whole. Nothing if that would take more than some tens of milliseconds.
std::optional<Packing> pack_knapsack(std::span<const PackingItem> items, std::int64_t capacity);

struct KnapsackOptimum {
  std::vector<double> point;
  double objective;
  double bound;
  double work;
};

/// The optimum of a MILP over binaries in which one side of one row ties them together. Nothing if the MILP
/// is of another kind, too hard or infeasible.
std::optional<KnapsackOptimum> solve_as_knapsack(const Milp& milp, double tolerance);

}  // namespace stackel
