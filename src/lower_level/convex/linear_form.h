#pragma once

#include "lower_level/convex/kkt_system.h"

namespace stackel {

struct LinearKkt {
  std::optional<Milp> milp;        ///< with the system's unknowns and rows; nothing if it is still nonlinear
  std::vector<std::string> steps;  ///< a sentence for each rewriting
};

/// Rewrites the system's products as far as that is exact, toward a convex MIQP with complementarity.
LinearKkt linear_form(KktSystem& system, Budget& budget);

}  // namespace stackel
