#pragma once

#include "methods/branch_cut/knapsack_game.h"

namespace stackel {

/// Solves the game by a depth-first search over the leader's choices, item by item, with the bounds of ever
/// larger `GameTable`s. `constant` is that of the leader's objective. The status is `limit` within the budget
/// only if a knapsack was too hard.
Outcome solve_knapsack_game(const KnapsackGame& game, double constant, const Query& query, Budget& budget);

}  // namespace stackel
