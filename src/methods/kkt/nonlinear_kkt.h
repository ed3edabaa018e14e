#pragma once

#include "lower_level/convex/kkt_system.h"

namespace stackel {

/// For a system that keeps products or other nonlinear terms: a descent to a first point, and then the
/// spatial search.
Outcome solve_nonlinear_kkt(const ModelData& model, KktSystem& system, Query query, Budget& budget);

}  // namespace stackel
