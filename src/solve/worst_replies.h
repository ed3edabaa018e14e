#pragma once

#include <span>
#include <string>
#include <vector>

#include "search/budget.h"
#include "solve/prepared_model.h"
#include "stackel/solve.h"

// The optimal replies of the pessimistic followers at one point, which is in the written units.
namespace stackel {

/// The point with those of them that are worst for the leader's objective. Empty if a follower has no reply.
std::vector<double> with_worst_replies(const PreparedModel& model, std::span<const double> point,
                                       const Options& options, Budget& budget);

struct TieFault {
  Verification::Verdict verdict;
  std::string sentence;
};

/// Where one of them is worse for the objective than the point's own, or breaks a row of the leader.
std::vector<TieFault> tie_faults(const PreparedModel& model, std::span<const double> point,
                                 const Options& options, Budget& budget);

}  // namespace stackel
