#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lower_level/linear/linear_follower.h"

namespace stackel {

// For a follower whose items the leader can only block, and who may drop any such item from a feasible reply.
// What remains of a known reply then bounds the follower's objective by a function that is linear in the
// leader's binaries. M. Fischetti, I. Ljubić, M. Monaci and M. Sinnl, "Interdiction games and monotonicity,
// with application to knapsack problems" (2019).
class InterdictionCuts {
 public:
  // Looks for the structure in the rows, however the model was written.
  InterdictionCuts(LinearFollower& follower, const Milp& relaxation);

  bool applies() const { return !blocks_.empty(); }
  // The cut from the reply that loses least to the point's blocks, which may be fractional. Valid everywhere.
  std::optional<Cut> separate(std::span<const double> point, bool is_integral, Budget& budget);

 private:
  struct Block {
    int item;  // the follower's own numbering
    int binary;
    bool blocks_at_one;
    double share(std::span<const double> point) const {
      return blocks_at_one ? point[binary] : 1 - point[binary];
    }
  };

  bool find_blocks(const Milp& relaxation);
  void find_substitutes();
  void add_substitutions(const Reply& reply, std::span<const double> point,
                         std::vector<double>& losses) const;

  LinearFollower& follower_;
  std::vector<Block> blocks_;
  std::vector<double> unblocked_;  // the leader's part of each side
  // By block: the blocks of binary items that fit wherever its own item does, most valuable first.
  std::vector<std::vector<int>> substitutes_;
};

}  // namespace stackel
