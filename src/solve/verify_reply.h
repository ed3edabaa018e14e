#pragma once

#include <span>
#include <string>

#include "search/budget.h"
#include "solve/prepared_model.h"
#include "stackel/solve.h"

namespace stackel {

struct ReplyCheck {
  FollowerResult follower;
  Verification::Verdict verdict = Verification::Verdict::feasible;
  std::string fault;
};

/// Would this follower answer as the point says, and are the duals there its multipliers? The point is in the
/// written units.
ReplyCheck check_reply(const PreparedModel& model, int block, std::span<const double> point,
                       const Options& options, Budget& budget);

}  // namespace stackel
