#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "search/budget.h"
#include "subsolvers/lp/sparse_rows.h"

namespace stackel {

/// HiGHS's tolerance on rows, on integrality, and on the objective where it prunes.
inline constexpr double kHighsTolerance = 1e-6;

struct HighsQuestion {
  double abs_gap = 0;
  double rel_gap = 0;
  double cutoff = kInfinity;
  double good_enough = -kInfinity;
  std::int64_t node_limit = 0;
  double work_limit = kInfinity;  ///< as in `Lp::work`
  std::span<const double> start;  ///< a feasible point, or empty
};

/// Claims, none of them checked.
struct HighsAnswer {
  std::vector<double> point;  ///< empty if there is none
  double bound = -kInfinity;  ///< at most the cutoff
  std::int64_t nodes = 0;
  double work = 0;
};

/// Minimises the linear costs on the calling thread, within the budget. Any number of threads may do so at
/// once. The library is opened by the first call; if it is missing or fails, the answer claims nothing.
HighsAnswer solve_by_highs(const LpData& data, std::span<const char> integer, const HighsQuestion& question,
                           Budget& budget);

}  // namespace stackel
