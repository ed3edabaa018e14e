#pragma once

#include <cstdint>
#include <vector>

#include "search/budget.h"

namespace stackel {

class Ranks;

/// An amount of searching. Work is in about nanoseconds, but counted and never timed, as in `Lp::work`.
struct LaneEffort {
  std::int64_t nodes = 0;
  double work = 0;

  STACKEL_FIELDS(nodes, work)
};

/// The summary of some open nodes.
struct Frontier {
  double bound = kInfinity;  ///< the least among them
  std::int64_t nodes = 0;
  std::size_t bytes = 0;

  Frontier operator+(const Frontier& other) const {
    return {std::min(bound, other.bound), nodes + other.nodes, bytes + other.bytes};
  }

  STACKEL_FIELDS(bound, nodes, bytes)
};

/// The nodes that a warm lane is to give back after a job.
struct Spare {
  std::int64_t wanted = 0;  ///< what the pool lacks to serve every lane
  std::int64_t best = 0;    ///< if that is fewer, up to so many of those that the lane would not backtrack to

  /// A lane keeps the half of its nodes that it would reach first: they hold too little work for a journey.
  std::int64_t wanted_of(std::int64_t held) const { return std::min(wanted, (held + 1) / 2); }

  STACKEL_FIELDS(wanted, best)
};

enum class LaneKind {
  /// Made on the solving thread when it is first needed. It returns all of its nodes after each short job.
  light,
  /// Holds an LP, so all are made at once on the threads, and each keeps the nodes that it can backtrack to.
  warm,
};

/// The work after which warm lanes usually pay.
inline constexpr double kWorkBeforeWarmLanes = 2e7;

/// The driver's accounts of its lanes: each one's quota, and the open nodes that it holds.
/// The `pool` is the number of open nodes that no lane holds.
class LaneBooks {
 public:
  /// `ranks` may be null.
  LaneBooks(LaneKind kind, const Budget& whole, const Ranks* ranks, LaneEffort so_far);

  int count() const { return static_cast<int>(accounts_.size()); }
  /// What is left of `nodes` if every running job uses up its quota.
  std::int64_t unpromised(std::int64_t nodes) const;
  /// The lanes' nodes as last seen, without those of one lane if it is named.
  Frontier held(int except = -1) const;
  bool holds_nodes(int lane) const { return accounts_[lane].held.nodes > 0; }

  /// How many nodes a lane should get from the pool for its next job.
  std::int64_t nodes_to_lend(int lane, std::int64_t pool, std::int64_t nodes_left) const;
  /// How many it should give back after the job that is open.
  Spare nodes_to_spare(int lane, std::int64_t pool) const;

  /// Returns the lane's quota: the job ends with the node that reaches either of its parts.
  LaneEffort open_job(int lane, Frontier lent, std::int64_t pool, std::int64_t nodes_left,
                      double work_so_far);
  void close_job(int lane, Frontier held, LaneEffort done);

 private:
  struct Account {
    Frontier held;
    LaneEffort quota;           ///< zero between jobs
    std::int64_t appetite = 1;  ///< the nodes that a warm lane needs for a whole job
    bool is_hungry = true;      ///< its last job ended with no node left
  };

  /// The sum of the hungry lanes' appetites.
  std::int64_t hunger() const;
  std::int64_t nodes_of_a_light_job(std::int64_t pool) const;
  std::int64_t most_to_trade(int lane) const;

  LaneKind kind_;
  double nodes_per_work_;
  std::vector<Account> accounts_;
};

}  // namespace stackel
