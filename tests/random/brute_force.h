#pragma once

#include "random/level_search.h"

namespace stackel::sample {

/// What a search of grids, and of all integer values, finds out about a whole model.
struct Reference {
  double upper = kHuge;   ///< the optimum is no worse
  double lower = -kHuge;  ///< nor better; known only where the search is exhaustive
  Point feasible;         ///< the best point that is feasible up to rounding; empty if none was found
};

Reference brute_force(const RandomModel& model);

/// Why the point is clearly no solution; empty if that cannot be shown. Rows may be off by `tolerance`.
std::string refutation(const RandomModel& model, const Point& point, double tolerance);

}  // namespace stackel::sample
