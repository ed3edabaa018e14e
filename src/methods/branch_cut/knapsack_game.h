#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "lower_level/linear/linear_follower.h"

namespace stackel {

/// Knapsack interdiction in whole numbers. The leader blocks items whose prices fit the allowance, so that
/// the most profitable packing of the others is worth as little as possible.
struct KnapsackGame {
  struct Item {
    std::int64_t profit;  ///< positive
    std::int64_t weight;  ///< at most the capacity
    std::int64_t price;   ///< above the allowance if the item cannot be blocked
    int column;           ///< in the relaxation
    int blocker;          ///< likewise, or -1
  };

  std::vector<Item> items;  ///< the most profit for a weight first
  std::int64_t capacity = 0;
  std::int64_t allowance = 0;
  double profit_unit = 0;          ///< in the leader's objective
  std::vector<double> idle_point;  ///< at which no item is blocked or taken

  /// The point of the relaxation for these choices, which are by item.
  std::vector<double> point(std::span<const char> is_blocked, std::span<const char> is_taken) const;
};

/// The game that the problem is, in whatever units and signs, if it is one. `shape` is its only follower's.
std::optional<KnapsackGame> as_knapsack_game(const Milp& relaxation, const FollowerShape& shape);

}  // namespace stackel
