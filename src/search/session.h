#pragma once

#include <deque>

#include "search/journal.h"
#include "search/lanes.h"
#include "search/letters.h"
#include "stackel/ranks.h"

namespace stackel {

/// How a job reaches a lane on another rank. There, `Service::Work` stands for `LaneSteps::work`.
struct PostSteps {
  /// After `assign`.
  std::function<std::string(int lane)> pack;
  /// Before `collect`.
  std::function<void(int lane, std::string_view report)> unpack;
};

/// One spell of work on all ranks, as rank 0 sees it. Lane k lies on rank k modulo their number, and gets
/// jobs once that rank is ready.
///
/// The calling thread only hands jobs out and takes them in, each as soon as it is back: in a fixed order,
/// every rank would wait for the longest job of each round. So the course of the search depends on timing.
class Session {
 public:
  /// Summons the ranks. They are dismissed when it ends.
  Session(Ranks& ranks, Budget& budget, int lanes, std::string summons);
  Session(const Session&) = delete;
  ~Session();

  bool is_here(int lane) const { return lane % ranks_.size() == 0; }
  /// As `run_lanes`. It may be called again.
  void run(std::span<Budget> shares, const LaneSteps& steps, const PostSteps& post);

 private:
  class Spell;

  void tell_all(Letter letter);

  Ranks& ranks_;
  Budget& budget_;
  std::int64_t number_ = Journal::Clock::now().time_since_epoch().count();
  int lanes_;
  int unanswered_;        ///< ranks that are neither ready nor have declined
  std::deque<int> idle_;  ///< the lanes without a job, on the ranks that are ready
  bool is_halted_ = false;
  std::size_t summons_bytes_;
  double began_ = thread_seconds();
};

}  // namespace stackel
