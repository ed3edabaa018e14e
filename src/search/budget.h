#pragma once

#include <pthread.h>

#include <bitset>
#include <chrono>
#include <cstdint>
#include <optional>

#include "search/late.h"
#include "search/outcome.h"

namespace stackel {

struct JobRecord;
struct KnownOptimum;
struct Options;
struct Venue;

/// What a lane's budget has to pass on after a job.
struct Spending {
  Counts counts;
  std::uint64_t reached = 0;  ///< a bit for each late mechanism
  bool has_trusted = false;
  std::optional<StopReason> limit;  ///< that was met

  STACKEL_FIELDS(counts, reached, has_trusted, limit)
};

/// One run's limits, counters and progress reports, shared by a method and all of its subsolvers.
class Budget {
 public:
  /// No limits and no reports.
  Budget();
  /// `options` must outlive the budget. `sign` turns minimised values into the model's own.
  explicit Budget(const Options& options, double sign = 1);

  /// The minimised objective is now this many times as large as before.
  void scale_objective(double factor) { sign_ /= factor; }

  /// Has time or memory run out, or the user interrupted? Cheap enough for every node; once true it stays so.
  bool exhausted();
  /// The same, or the node limit is reached. For the main loop of the method itself.
  bool finished();
  /// The limit that was met, or `stalled` if none was.
  StopReason stop_reason() const { return reason_; }

  double elapsed() const;
  double seconds_left() const;
  double memory_limit() const;
  /// How many more the node limit allows.
  std::int64_t nodes_left() const;

  /// Tells the user the state of the run, in minimised values. Call it freely: it throttles itself.
  void report(double objective, double bound, std::int64_t open_nodes, bool force = false);
  bool recording() const;

  /// Is `Options::eager` set?
  bool eager() const { return eager_; }
  /// The amount of work, or the size, at which a mechanism begins: `usual`, unless the run is eager.
  double threshold(Late mechanism, double usual) const { return eager_ ? eager_threshold(mechanism) : usual; }
  /// Has `amount` come to that threshold? If so, the mechanism counts as reached.
  bool is_due(Late mechanism, double amount, double usual) {
    if (amount < threshold(mechanism, usual)) return false;
    reach(mechanism);
    return true;
  }
  /// Notes that a mechanism is at work, so that a test can tell whether it has met it.
  void reach(Late mechanism) { reached_[static_cast<std::size_t>(mechanism)] = true; }
  bool has_reached(Late mechanism) const { return reached_[static_cast<std::size_t>(mechanism)]; }

  /// May a bound be taken on another solver's word?
  bool may_trust() const;
  /// Notes that one was.
  void trust();
  bool has_trusted() const { return has_trusted_; }

  /// How many threads a search may use.
  int threads() const;
  /// Has a search done enough work to pay for lanes, and has it threads or other ranks for them? `usual` is
  /// the amount that usually does.
  bool wants_lanes(double work, double usual, bool has_ranks) const;
  /// A budget for one thread's share of the work: the same limits, and counts of its own.
  Budget for_lane();
  /// Takes over a lane's counts, the mechanisms that it reached, and the limit that it met.
  void absorb(Budget& lane) { absorb(lane.settle()); }
  /// The same in two steps.
  Spending settle();
  void absorb(const Spending& spending);
  /// Tells the user of a job that a rank has done.
  void tell(const JobRecord& job) const;

  /// The venue must last until it is replaced. A lane's budget has none.
  void set_venue(const Venue* venue) { venue_ = venue; }
  const Venue* venue() const { return venue_; }

  /// Turns on the debug mode. Null turns it off; the point must last until then.
  void watch(const KnownOptimum* known) { known_optimum_ = known; }
  /// Null outside the debug mode.
  const KnownOptimum* known_optimum() const { return known_optimum_; }

  Counts counts;
  /// That of the spatial searches on this budget, without those of its lanes. See `LaneEffort`.
  double spatial_work = 0;
  Record record;

 private:
  void deliver(double now);

  const Options* options_;
  double sign_;
  bool eager_;
  std::bitset<kLateMechanisms> reached_;
  const KnownOptimum* known_optimum_ = nullptr;
  const Venue* venue_ = nullptr;
  Budget* whole_ = nullptr;  // of which this is a lane's share
  pthread_t reporter_{};     // the thread that may use `whole_`
  mutable int threads_ = 0;  // 0 until it is needed
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  StopReason reason_ = StopReason::stalled;
  bool exhausted_ = false;
  bool has_trusted_ = false;
  double next_memory_check_ = 0;
  double next_report_ = 0;
  double next_record_ = 0;
  double objective_ = kInfinity;
  double bound_ = -kInfinity;
  std::int64_t open_nodes_ = 0;
};

/// The cores that this process may run on.
int available_cores();

/// The user's gaps and tolerance, as the question for their own problem.
Query top_level_query(const Options& options);

}  // namespace stackel
