#pragma once

#include <string>
#include <vector>

#include "reformulate/draft.h"

// Reductions that respect the levels. Each returns the names of what it took out or moved.
namespace stackel {

/// Applies them all until little is left to gain, and returns a sentence for each kind that applied.
std::vector<std::string> presolve(Draft& draft);

// presolve_rows.cpp
Names move_leaders_rows(Draft& draft);
Names turn_rows_into_bounds(Draft& draft);
Names drop_idle_rows(Draft& draft);
Names merge_parallel_constraints(Draft& draft);

// presolve_variables.cpp
Names substitute_fixed_variables(Draft& draft);
Names substitute_defined_variables(Draft& draft);

}  // namespace stackel
