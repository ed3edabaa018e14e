#pragma once

#include <functional>
#include <span>

#include "search/budget.h"

namespace stackel {

/// How a search uses threads. A lane is a private copy of the solver's state, which does one job at a time.
///
/// `assign` and `collect` run on the calling thread, for one lane after another in a fixed order, whichever
/// job ends first. So the course of the search depends on the number of lanes and never on timing, provided
/// that `work` reads nothing that the other two change for another lane.
struct LaneSteps {
  /// Gives the lane a job. False if there is none for now.
  std::function<bool(int lane)> assign;
  /// Does the job, on any thread. The budget is the lane's own, and lasts until `run_lanes` returns.
  std::function<void(int lane, Budget& budget)> work;
  /// Takes in what the job found. Its counts have been added to the caller's budget.
  std::function<void(int lane)> collect;
  /// Whether each lane after the first few must wait until the others have done some jobs, so that a search
  /// which is soon over does not set up a lane for each of many cores.
  bool open_gradually = false;
};

/// More lanes than threads, so that no thread waits while a long job holds up the order.
int lane_count(const Budget& budget);

/// Returns once no lane has or gets a job. An exception from a step is passed on when all threads are idle.
/// There is a lane for each of the `shares`, which come from `budget.for_lane()`.
void run_lanes(std::span<Budget> shares, Budget& budget, const LaneSteps& steps);

}  // namespace stackel
