#pragma once

#include <functional>
#include <span>

#include "model/numbers.h"
#include "subsolvers/sparse_rows.h"

namespace stackel {

struct GeneralCuts {
  SparseRows rows;
  double objective = -kInfinity;  // of the relaxation with these rows; an estimate, not a certified bound
};

// Rounds of Cgl's cuts (probing, knapsack cover, clique, rounding, flow cover, Gomory) on a MILP's
// relaxation. Returns those that bind at the end. The rows from `first_cut` on are used only if they bind at
// the start.
GeneralCuts find_general_cuts(const LpData& data, std::span<const char> integer, int first_cut,
                              const std::function<bool()>& must_stop);

}  // namespace stackel
