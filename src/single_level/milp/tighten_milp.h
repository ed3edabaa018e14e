#pragma once

#include "evaluate/interval.h"
#include "single_level/milp/milp.h"

namespace stackel {

/// A presolve that keeps every column and exactly the feasible points, so hooks and cuts need no mapping. The
/// integers get the bounds that propagation proves. Rows that the bounds imply go, and the tight forms of the
/// others (cuts/tight_rows.h) are added where they are stronger. Rows are renumbered.
void tighten_milp(Milp& milp);

/// Encloses the values of a row within the columns' bounds.
Interval activity_range(const SparseRows& rows, int row, const LpData& box);

}  // namespace stackel
