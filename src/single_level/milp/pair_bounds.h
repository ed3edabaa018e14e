#pragma once

#include <span>
#include <vector>

#include "evaluate/interval.h"
#include "search/budget.h"
#include "single_level/milp/milp.h"

namespace stackel {

/// A range for each column that holds every point of the rows and the pairs. Multipliers, which have none of
/// their own, get theirs from this.
std::vector<Interval> bounds_through_pairs(const Milp& milp, Budget& budget);

/// Seeks the missing ends of some of those ranges over the LP relaxation.
void bound_by_lps(const Milp& milp, std::span<const int> columns, std::vector<Interval>& ranges,
                  Budget& budget);

/// For each pair of bounded columns, the row of its convex hull: their shares of their ranges add up to one
/// at most.
std::vector<Cut> hull_rows(const Milp& milp, std::span<const Interval> ranges);

}  // namespace stackel
