#pragma once

#include "analyse/linear_level.h"

namespace stackel {

/// Where a switch of the leader shuts a row, lets it raise the costs instead. The level keeps its optimal
/// value wherever it had a feasible point, but not its replies.
void move_switches_to_costs(LinearLevel& level);

}  // namespace stackel
