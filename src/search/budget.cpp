#include "search/budget.h"

#include <sched.h>
#include <unistd.h>

#include <fstream>
#include <thread>
#include <utility>

#include "search/bookmark.h"
#include "search/known_optimum.h"
#include "stackel/options.h"

namespace stackel {
namespace {

constexpr double kReportInterval = 0.1;
constexpr double kMemoryCheckInterval = 0.01;

const Options& no_limits() {
  static const Options options;
  return options;
}

double resident_megabytes() {
  double total_pages = 0;
  double resident_pages = 0;
  std::ifstream("/proc/self/statm") >> total_pages >> resident_pages;
  return resident_pages * static_cast<double>(sysconf(_SC_PAGESIZE)) / (1 << 20);
}

}  // namespace

Budget::Budget() : Budget(no_limits()) {}

Budget::Budget(const Options& options, double sign)
    : options_(&options), sign_(sign), eager_(options.eager) {}

double Budget::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

double Budget::seconds_left() const {
  return exhausted_ ? 0 : std::max(0.0, options_->time_limit - elapsed());
}

double Budget::memory_limit() const { return options_->memory_limit; }

std::int64_t Budget::nodes_left() const { return options_->node_limit - counts.nodes; }

bool Budget::recording() const { return options_->record && whole_ == nullptr; }

// A budget without options cannot know what the user asked for, and nobody reads what it has trusted.
bool Budget::may_trust() const { return options_ != &no_limits() && !options_->rigorous; }

int Budget::threads() const {
  if (threads_ == 0) threads_ = options_->threads > 0 ? options_->threads : available_cores();
  return threads_;
}

void Budget::trust() {
  has_trusted_ = true;
  if (venue_ != nullptr) venue_->journal->trust();
}

bool Budget::wants_lanes(double work, double usual, bool has_ranks) const {
  return work >= threshold(Late::lanes, usual * options_->threads_after) && (has_ranks || threads() > 1);
}

Budget Budget::for_lane() {
  Budget lane(*options_, sign_);
  lane.known_optimum_ = known_optimum_;
  lane.whole_ = this;
  lane.reporter_ = pthread_self();
  lane.threads_ = 1;
  lane.start_ = start_;
  return lane;
}

Spending Budget::settle() {
  return {std::exchange(counts, {}), reached_.to_ullong(), has_trusted_,
          exhausted_ ? std::optional(reason_) : std::nullopt};
}

void Budget::absorb(const Spending& spending) {
  counts.iterations += spending.counts.iterations;
  counts.nodes += spending.counts.nodes;
  counts.subproblems += spending.counts.subproblems;
  reached_ |= spending.reached;
  if (spending.has_trusted) trust();
  if (!spending.limit || exhausted_) return;
  exhausted_ = true;
  reason_ = *spending.limit;
}

void Budget::tell(const JobRecord& job) const {
  if (options_->on_job) options_->on_job(job);
}

bool Budget::exhausted() {
  if (exhausted_) return true;
  const auto stop = [this](StopReason reason) {
    reason_ = reason;
    return exhausted_ = true;
  };
  if (options_->interrupt != nullptr && options_->interrupt->load(std::memory_order_relaxed)) {
    return stop(StopReason::interrupted);
  }
  const double now = elapsed();
  if (now >= options_->time_limit) return stop(StopReason::time_limit);
  if (options_->memory_limit < kInfinity && now >= next_memory_check_) {
    next_memory_check_ = now + kMemoryCheckInterval;
    if (resident_megabytes() > options_->memory_limit) return stop(StopReason::memory_limit);
  }
  // A long subproblem must not silence the reports.
  if (now >= next_report_ + kReportInterval) deliver(now);
  return false;
}

bool Budget::finished() {
  if (exhausted()) return true;
  if (counts.nodes < options_->node_limit) return false;
  reason_ = StopReason::node_limit;
  return true;
}

void Budget::report(double objective, double bound, std::int64_t open_nodes, bool force) {
  if (whole_ != nullptr) return;
  if (known_optimum_ != nullptr && known_optimum_->is_below(std::min(bound, objective)))
    KnownOptimum::lost("when the bound rose above it");
  if (!options_->on_progress && !options_->record) return;
  const bool improved = objective < objective_;
  objective_ = std::min(objective, objective_);
  bound_ = std::min(bound, objective_);
  open_nodes_ = open_nodes;
  const double now = elapsed();
  if (force || improved) next_report_ = next_record_ = 0;
  if (now >= next_report_ || (options_->record && now >= next_record_)) deliver(now);
}

void Budget::deliver(double now) {
  if (whole_ != nullptr) {
    next_report_ = now;
    if (pthread_equal(pthread_self(), reporter_) != 0) whole_->exhausted();
    return;
  }
  Progress progress{.seconds = now, .open_nodes = open_nodes_, .counts = counts};
  if (std::isfinite(objective_)) progress.objective = sign_ * objective_ + 0.0;
  if (std::isfinite(bound_)) progress.bound = sign_ * bound_ + 0.0;
  if (options_->record && now >= next_record_) {
    record.history.push_back(progress);
    next_record_ = 1.02 * now;  // evenly spaced on a logarithmic axis, so the history stays short
  }
  if (now < next_report_) return;
  next_report_ = now + kReportInterval;
  if (options_->on_progress) options_->on_progress(progress);
}

int available_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

Query top_level_query(const Options& options) {
  return {.abs_gap = options.abs_gap,
          .rel_gap = options.rel_gap,
          .feas_tol = options.feas_tol,
          .cutoff = options.cutoff,
          .top_level = true};
}

}  // namespace stackel
