#include "single_level/solve_globally.h"

#include "single_level/milp/from_problem.h"
#include "single_level/spatial/spatial.h"

namespace stackel {

Outcome solve_globally(const Problem& problem, const Query& query, Budget& budget) {
  std::optional<Outcome> linear = solve_as_milp(problem, query, budget);
  if (linear) return std::move(*linear);
  return Spatial(problem).solve(query, budget);
}

}  // namespace stackel
