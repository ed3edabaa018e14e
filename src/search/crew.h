#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "model/bytes.h"
#include "search/bookmark.h"
#include "search/lanes.h"
#include "search/service.h"
#include "search/session.h"

namespace stackel {

/// `LaneSteps` for jobs and reports that are plain data, and so can go to other ranks.
template <class Job, class Report>
struct JobSteps {
  /// Nothing if there is none for now.
  std::function<std::optional<Job>(int lane)> assign;
  std::function<Report(int lane, Job job, Budget& budget)> work;
  std::function<void(int lane, Report report)> collect;
  bool open_gradually = false;
  /// No more jobs go out once this is due to be saved.
  const Bookmark* bookmark = nullptr;
};

/// The lanes of one search: on this process's threads, or on those of all ranks.
class Crew {
 public:
  /// `summons` is called only if there are `ranks`.
  Crew(Budget& budget, int lanes, Ranks* ranks, const std::function<std::string()>& summons)
      : budget_(budget),
        shares_(lanes, budget.for_lane()),
        session_(ranks != nullptr ? std::make_unique<Session>(*ranks, budget, lanes, summons()) : nullptr) {}

  bool is_here(int lane) const { return !session_ || session_->is_here(lane); }
  std::span<Budget> shares() { return shares_; }

  /// Runs until no lane has or gets a job. Returns whether that is only a pause for a save.
  template <class Job, class Report>
  bool run(const JobSteps<Job, Report>& steps) {
    std::vector<std::optional<Job>> jobs(shares_.size());
    std::vector<Report> reports(shares_.size());
    bool is_pausing = false;
    const LaneSteps lanes{
        .assign = [&](int lane) { return !is_pausing && (jobs[lane] = steps.assign(lane)).has_value(); },
        .work = [&](int lane,
                    Budget& share) { reports[lane] = steps.work(lane, std::move(*jobs[lane]), share); },
        .collect =
            [&](int lane) {
              steps.collect(lane, std::move(reports[lane]));
              is_pausing = is_pausing || (steps.bookmark != nullptr && steps.bookmark->is_due());
            },
        .open_gradually = steps.open_gradually};
    const PostSteps post{
        .pack = [&](int lane) { return to_bytes(*jobs[lane]); },
        .unpack = [&](int lane, std::string_view bytes) { reports[lane] = from_bytes<Report>(bytes); }};
    session_ ? session_->run(shares_, lanes, post) : run_lanes(shares_, budget_, lanes);
    return is_pausing;
  }

 private:
  Budget& budget_;
  std::vector<Budget> shares_;
  std::unique_ptr<Session> session_;
};

/// The other ranks' side of `Crew::run`. `work` is as in `JobSteps`.
template <class Job, class Work>
[[noreturn]] void serve_jobs(Service& service, Budget& budget, Work work) {
  service.serve(budget, [&](int lane, std::string_view job, Budget& share) {
    return to_bytes(work(lane, from_bytes<Job>(job), share));
  });
}

/// The lanes for so many ranks, or for this process if there are none. Each has twice as many as threads, so
/// that a thread does not wait for its next job.
inline int lane_count(const Budget& budget, const Ranks* ranks) {
  return lane_count(budget) * (ranks != nullptr ? ranks->size() : 1);
}

}  // namespace stackel
