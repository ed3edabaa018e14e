#pragma once

#include "search/budget.h"
#include "single_level/milp/milp.h"

namespace stackel {

struct GeneralCuts {
  std::vector<Cut> cuts;
  double objective = -kInfinity;  ///< of the relaxation with them; an estimate, not a certified bound
};

/// Rounds of cuts on a MILP's relaxation. Returns those that bind at the end. The rows from `first_cut` on
/// are used only if they bind at the start. The integers' bounds must be whole.
///
/// Each cut holds in exact arithmetic at every point of the problem, whatever its units, signs and bounds.
GeneralCuts find_general_cuts(const Milp& milp, int first_cut, Budget& budget);

}  // namespace stackel
