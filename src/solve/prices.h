#pragma once

#include <span>
#include <vector>

#include "search/budget.h"
#include "solve/prepared_model.h"

namespace stackel {

/// The multipliers of these levels' constraints at a point in the written units, as rates of change of their
/// optimal values. A level that is not continuous and provably convex, or that has no multipliers there,
/// gives none.
std::vector<NamedValue> prices_at(const PreparedModel& model, std::span<const int> blocks,
                                  std::span<const double> point, Budget& budget);

}  // namespace stackel
