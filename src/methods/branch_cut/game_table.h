#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "methods/branch_cut/knapsack_game.h"

namespace stackel {

/// What the follower has packed of the items before some rank.
struct PartialPacking {
  std::int64_t weight;
  std::int64_t profit;
};

struct GameTableShape {
  std::vector<double> rates;  ///< profit for a unit of price; a multiple of four of them
  std::int64_t most_levels;   ///< of the leader's allowance
  double most_cells;          ///< of four bytes
};

/// Lower bounds on a knapsack game from the game in which the two take turns, item by item. N. Weninger and
/// R. Fukasawa, "A fast combinatorial algorithm for the bilevel knapsack problem with interdiction
/// constraints" (2023).
///
/// A follower who must decide on each item before it sees the rest of the attack does no better than the true
/// one. Three more steps keep the table small, and each can only help the leader. Weights are rounded up to a
/// coarser unit, and the room down. Prices and the allowance are rounded down to a few levels. And the leader
/// may overspend within that, paying a rate for what it spends and earning it on its allowance; that is no
/// loss to a leader who keeps to the allowance. All sums are whole, and charges are rounded down.
class GameTable {
 public:
  /// The game must outlive the table.
  GameTable(const KnapsackGame& game, const GameTableShape& shape);

  /// Returns false if the budget ran out first.
  bool fill(Budget& budget);
  double cells() const;
  bool has_exact_weights() const { return weight_unit_ == 1; }
  /// The follower earns at least this, given these packings of the items before `rank`, and what the leader
  /// has left to spend.
  double bound(std::size_t rank, std::int64_t allowance, std::span<const PartialPacking> packings) const;
  /// The rate that bounds the whole game best.
  double best_rate() const;

 private:
  using Quad = std::int32_t __attribute__((vector_size(16)));
  struct Cells {
    Quad values;
  };

  void fill_layer(std::size_t rank);
  const Cells* at(std::size_t rank, std::int64_t room, std::int64_t allowance) const;
  double bound_at_rate(std::int32_t cell, std::size_t rate, std::int64_t allowance) const;

  const KnapsackGame& game_;
  std::vector<double> rates_;
  std::int64_t quads_;  ///< for the rates
  std::int64_t price_unit_;
  std::int64_t levels_;
  std::int64_t weight_unit_;
  std::int64_t rooms_;
  std::int32_t scale_;                      ///< cells count profit in parts of this many
  std::vector<std::vector<Cells>> layers_;  ///< by rank; then by room, level and rate
};

}  // namespace stackel
