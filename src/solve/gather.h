#pragma once

#include <span>

#include "solve/plan.h"

// The way back from the parts to the scaled model.
namespace stackel {

struct Totals {
  double objective;
  double bound;
};

/// Of all parts but `except`, with the constant.
Totals totals(const Plan& plan, std::span<const Outcome> outcomes, std::size_t except = -1);

/// One part keeps its status. Of several, an infeasible one beats an unbounded one, and a point in each gives
/// `limit`, whatever the gap.
Outcome gather(const Plan& plan, std::span<const Outcome> outcomes, Budget& budget);

/// Gives the boxes and replies of a single part a value for each of the model's variables.
void restore_record(const Plan& plan, Record& record);

}  // namespace stackel
