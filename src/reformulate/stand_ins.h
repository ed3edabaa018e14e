#pragma once

#include "reformulate/lowering.h"

namespace stackel {

enum class StandIns {
  each_variable,
  totals,  ///< also one for a long sum of rivals, which keeps a market's conditions sparse
};

/// Leaves no follower that sees a variable of another, or a dual.
void add_stand_ins(Lowering& lowering, StandIns kind);

}  // namespace stackel
