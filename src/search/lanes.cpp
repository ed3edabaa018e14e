#include "search/lanes.h"

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>

namespace stackel {
namespace {

constexpr int kLanesPerThread = 2;
constexpr int kFirstLanes = 4;
constexpr int kJobsPerNewLane = 4;

/// While it waits, the calling thread still delivers progress reports.
constexpr std::chrono::milliseconds kLongestWait{20};

/// The jobs of one run. The calling thread does jobs too, whenever the one that it waits for is not done.
class Jobs {
 public:
  Jobs(std::span<Budget> shares, Budget& budget, const LaneSteps& steps) : budget_(budget), steps_(steps) {
    for (Budget& share : shares) lanes_.push_back({share});
  }

  void run() {
    std::exception_ptr failure;
    try {
      take_turns();
    } catch (...) {
      failure = std::current_exception();
      const std::lock_guard lock(mutex_);
      waiting_.clear();
    }
    helpers_.wait();
    const std::lock_guard lock(mutex_);  // orders the helpers' last steps before all that follows
    if (failure) std::rethrow_exception(failure);
  }

 private:
  struct Lane {
    Budget& budget;
    bool busy = false;
    bool done = false;
    std::exception_ptr failure;
  };

  void take_turns() {
    const int count = static_cast<int>(lanes_.size());
    std::int64_t collected = 0;
    for (int lane = 0, idle_turns = 0; idle_turns < count; lane = (lane + 1) % count) {
      const bool was_busy = lanes_[lane].busy;
      if (was_busy) collect(lane);
      collected += static_cast<int>(was_busy);
      const bool is_open = !steps_.open_gradually || lane < kFirstLanes + collected / kJobsPerNewLane;
      lanes_[lane].busy = is_open && steps_.assign(lane);
      if (lanes_[lane].busy) submit(lane);
      idle_turns = was_busy || lanes_[lane].busy ? 0 : idle_turns + 1;
    }
  }

  void submit(int lane) {
    std::unique_lock lock(mutex_);
    lanes_[lane].done = false;
    waiting_.push_back(lane);
    if (helping_ + 1 >= budget_.threads()) return;
    ++helping_;
    lock.unlock();
    helpers_.run([this] { help(); });
  }

  void help() {
    std::unique_lock lock(mutex_);
    while (!waiting_.empty()) do_oldest_job(lock);
    --helping_;
  }

  void collect(int lane) {
    std::unique_lock lock(mutex_);
    while (!lanes_[lane].done) {
      if (!waiting_.empty()) {
        do_oldest_job(lock);
      } else if (job_done_.wait_for(lock, kLongestWait) == std::cv_status::timeout) {
        lock.unlock();
        budget_.exhausted();
        lock.lock();
      }
    }
    lock.unlock();
    if (lanes_[lane].failure) std::rethrow_exception(lanes_[lane].failure);
    budget_.absorb(lanes_[lane].budget);
    steps_.collect(lane);
  }

  void do_oldest_job(std::unique_lock<std::mutex>& lock) {
    const int index = waiting_.front();
    waiting_.pop_front();
    Lane& lane = lanes_[index];
    lock.unlock();
    try {
      steps_.work(index, lane.budget);
    } catch (...) {
      lane.failure = std::current_exception();
    }
    lock.lock();
    lane.done = true;
    job_done_.notify_one();
  }

  Budget& budget_;
  const LaneSteps& steps_;
  std::vector<Lane> lanes_;
  tbb::task_group helpers_;

  std::mutex mutex_;
  std::condition_variable job_done_;
  std::deque<int> waiting_;  // lanes whose job no thread has begun
  int helping_ = 0;
};

}  // namespace

int lane_count(const Budget& budget) { return kLanesPerThread * budget.threads(); }

void run_lanes(std::span<Budget> shares, Budget& budget, const LaneSteps& steps) {
  budget.reach(Late::lanes);
  // No exception may pass through oneTBB, which can have a C++ runtime other than the program's.
  std::exception_ptr failure;
  tbb::task_arena(std::min(budget.threads(), available_cores())).execute([&] {
    try {
      Jobs(shares, budget, steps).run();
    } catch (...) {
      failure = std::current_exception();
    }
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace stackel
