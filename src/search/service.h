#pragma once

#include <atomic>
#include <functional>

#include "search/journal.h"
#include "search/letters.h"
#include "stackel/options.h"

namespace stackel {

/// What rank 0 sends to bring another rank to a search.
struct Summons {
  enum class Task {
    route,    ///< the commission has a model and options, and the route is run as far as the search
    spatial,  ///< it has a compiled problem
    parts,    ///< each job brings its own model
  };

  static Summons from(const Budget& budget, Task task) {
    return {task, budget.threads(), budget.memory_limit(), budget.eager()};
  }

  Task task = Task::route;
  int threads = 1;
  double memory_limit = kInfinity;
  bool is_eager = false;
  std::string commission;
  std::string pages;  ///< those of the method's other searches
  Page search;        ///< without its open nodes

  STACKEL_FIELDS(task, threads, memory_limit, is_eager, commission, pages, search)
};

/// Unwinds a method once its rank is no longer needed.
struct Dismissed {};

/// One session, as a rank other than 0 sees it.
class Service {
 public:
  using Work = std::function<std::string(int lane, std::string_view job, Budget& budget)>;

  /// `outbox` goes to rank 0.
  Service(const Letter& summons, Mailbox<Letter>& outbox);

  const Summons& summons() const { return summons_; }
  /// Of the whole session, on all ranks.
  int lane_count() const { return lane_count_; }
  /// These options with the threads and the limits that hold here: time and nodes are for rank 0 to count.
  Options limited(Options options) const;
  /// Set once the work is to end.
  const std::atomic<bool>& halted() const { return halted_; }

  /// Does jobs on all of the budget's threads, and then throws Dismissed. A lane's budget lasts as long.
  [[noreturn]] void serve(Budget& budget, const Work& work);
  /// Sends a letter of this session to rank 0.
  void post(Letter letter);

  /// For the thread that reads the letters.
  void receive(Letter letter);

 private:
  void do_jobs(std::vector<Budget>& shares, const Work& work);

  std::int64_t session_;
  int lane_count_;
  Summons summons_;
  Mailbox<Letter>& outbox_;
  Mailbox<Letter> jobs_;
  std::atomic<bool> halted_ = false;
};

/// Passes letters until rank 0 says goodbye. For each summons, `host` runs on a thread of its own. It has to
/// come to `Service::serve`, or else the summons is declined.
void attend(Ranks& ranks, const std::atomic<bool>* interrupt, const std::function<void(Service&)>& host);

}  // namespace stackel
