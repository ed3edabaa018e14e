#pragma once

#include <algorithm>

#include "search/lanes.h"

// When and how the trees over LPs use lanes. Work is measured as in `Lp::work`.
namespace stackel {

inline constexpr double kWorkBeforeLanes = 2e7;

// Fewer lanes than usual: each one searches nodes that a better point from another would have pruned. And
// each holds a tableau and the followers' caches, so there are never very many.
inline int clone_count(const Budget& budget) {
  return std::min((budget.threads() + lane_count(budget) + 1) / 2, 32);
}

// Jobs grow with the search: long ones wait less for each other, and short ones share their findings sooner.
inline double job_size(double work_so_far, int lanes) { return std::min(work_so_far / (32.0 * lanes), 2e7); }

}  // namespace stackel
