#pragma once

#include <span>
#include <utility>
#include <vector>

#include "evaluate/interval.h"
#include "model/problem.h"

namespace stackel {

/// Is it an integer with two values?
bool is_switch(const Unknown& unknown);

/// The positions of the other factors of the products with a switch or a small integer, in the objective and
/// the rows, ascending.
std::vector<int> switched_factors(Graph& graph, const Problem& problem);

/// Replaces each such product by new unknowns, with exact rows where `ranges` bounds the other factor closely
/// enough, and else with complementarity. `ranges` is by unknown, and must hold every feasible point. The
/// problem's graph is `graph`.
void linearise_switch_products(Graph& graph, Problem& problem, std::span<const Interval> ranges);

}  // namespace stackel
