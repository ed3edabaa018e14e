#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <string>

#include "search/budget.h"

namespace stackel {

/// What rank 0 and the other ranks say to each other. A session is one spell of work on one search.
struct Letter {
  enum class Kind {
    summons,    ///< from rank 0: come to this search
    ready,      ///< the answer, once the rank is there
    declined,   ///< or if it never got there
    job,        ///< for one lane
    report,     ///< the answer
    refusal,    ///< or the message of an InputError
    failure,    ///< or that of another exception
    pages,      ///< for the journal, during a long job
    halt,       ///< a limit is met, so end the jobs early; to rank 0: this rank is interrupted
    dismissal,  ///< the session is over
    goodbye,    ///< all is over; it is also the answer
  };

  Kind kind = Kind::goodbye;
  std::int64_t session = 0;
  int lane = 0;
  std::string body;
  Spending spending;   ///< of a job
  double seconds = 0;  ///< of the processor, likewise

  STACKEL_FIELDS(kind, session, lane, body, spending, seconds)
};

/// A queue between threads.
template <class Item>
class Mailbox {
 public:
  void push(Item item) {
    {
      const std::lock_guard lock(mutex_);
      items_.push_back(std::move(item));
    }
    changed_.notify_one();
  }

  /// Nothing if none comes in time, or the box is closed.
  std::optional<Item> pop(std::chrono::duration<double> patience = std::chrono::years(10)) {
    std::unique_lock lock(mutex_);
    const auto is_ready = [this] { return is_closed_ || !items_.empty(); };
    if (patience.count() > 0) changed_.wait_for(lock, patience, is_ready);
    if (is_closed_ || items_.empty()) return std::nullopt;
    std::optional<Item> item = std::move(items_.front());
    items_.pop_front();
    return item;
  }

  void close() {
    {
      const std::lock_guard lock(mutex_);
      is_closed_ = true;
    }
    changed_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Item> items_;
  bool is_closed_ = false;
};

/// How long to sleep before asking for messages again, after so many seconds without any. MPI's own waiting
/// spins, which would take the core from the thread that works.
inline std::chrono::duration<double> nap_after(double quiet) {
  return std::chrono::duration<double>(std::clamp(quiet / 16, 1e-4, 2e-2));
}

/// The time that the calling thread has spent on a processor.
double thread_seconds();

}  // namespace stackel
