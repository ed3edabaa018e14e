#pragma once

#include <cstddef>

namespace stackel {

/// The mechanisms that begin only after much work or on large problems, so that small tests would never meet
/// them. `Options::eager` makes them all begin at once.
enum class Late {
  restart,              ///< the linear tree starts again with general cuts
  dive,                 ///< it dives for a point
  linear_depth_first,   ///< it keeps its queue from growing
  forgetting_cuts,      ///< its pool drops unused cuts
  sleeping_rows,        ///< slack rows leave the tableau
  sparse_lp,            ///< Clp solves an LP that the dense simplex has not tried
  milp_library,         ///< HiGHS takes over a MILP from the linear tree
  leader_search,        ///< `branch-cut` solves its relaxation, and searches around the best choice
  lanes,                ///< a search goes on in threads
  spatial_depth_first,  ///< the spatial search keeps its queue from growing
  optimised_bounds,     ///< it tightens regions below the root by LPs
  convex_hand_over,     ///< it hands a subproblem to the linear tree or to outer approximation
  sparse_nlp,           ///< Ipopt takes the place of SLSQP
  branching_on_links,   ///< `kkt` branches on the leader's choices and does not try them all
  emptying_caches,      ///< a method forgets the replies that it has computed
  following_cuts,       ///< `hybrid` lets a scenario move with the design
  block_contraction,    ///< it treats the scenarios with recourse one by one
};

inline constexpr std::size_t kLateMechanisms = static_cast<std::size_t>(Late::block_contraction) + 1;

/// The amount at which a mechanism begins under `Options::eager`, in the unit of its usual threshold. Some
/// wait a moment, so that the change is made in the middle of a search, as it is in earnest.
constexpr double eager_threshold(Late mechanism) {
  switch (mechanism) {
    case Late::restart: return 3;                 // nodes
    case Late::milp_library: return 5;            // nodes
    case Late::linear_depth_first:                // bytes
    case Late::spatial_depth_first: return 2000;  // bytes
    case Late::emptying_caches:                   // entries
    case Late::forgetting_cuts:                   // waiting cuts
    case Late::branching_on_links: return 2;      // choices
    case Late::lanes: return 0;
    default: return 1;
  }
}

}  // namespace stackel
