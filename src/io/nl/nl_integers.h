#pragma once

#include <optional>
#include <vector>

namespace stackel::nl {

/// What the header says of the variables that some function uses nonlinearly.
struct NonlinearCounts {
  int constraints = 0;  ///< nlvc
  int objectives = 0;   ///< nlvo
  int both = 0;         ///< nlvb
  int integers_in_both = 0;
  int integers_in_constraints = 0;  ///< and in no objective
  int integers_in_objectives = 0;   ///< and in no constraint
};

/// Whether a variable stands in the expression of a constraint, and in that of an objective.
struct Use {
  bool constraints = false;
  bool objectives = false;

  bool operator==(const Use&) const = default;
};

/// The nonlinear variables that are integer, or nothing if the counts and the uses do not settle that.
/// A file gives only their number in each group, and writers differ in the order of the groups.
/// `uses` covers the variables before the linear integers. JuMP's orders are tried only if `maybe_jump`.
std::optional<std::vector<int>> nonlinear_integers(const NonlinearCounts& counts,
                                                   const std::vector<Use>& uses, bool maybe_jump);

}  // namespace stackel::nl
