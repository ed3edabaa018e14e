#pragma once

namespace stackel {

/// The families of cuts in branch-and-cut for integer followers. The answer is the same without them.
struct BranchCutOptions {
  bool solution_cuts = true;      ///< intersection cuts from the follower's better replies
  bool direction_cuts = true;     ///< intersection cuts from steps that improve the follower's objective
  bool no_good_cuts = true;       ///< exclude a settled choice of binary linking variables
  bool interdiction_cuts = true;  ///< where the leader only blocks the follower's items
  bool general_cuts = true;       ///< cuts that hold for any mixed-integer program
};

}  // namespace stackel
