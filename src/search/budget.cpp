#include "search/budget.h"

#include <unistd.h>

#include <fstream>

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

Budget::Budget(const Options& options, double sign) : options_(&options), sign_(sign) {}

double Budget::elapsed() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

double Budget::seconds_left() const {
  return exhausted_ ? 0 : std::max(0.0, options_->time_limit - elapsed());
}

bool Budget::recording() const { return options_->record; }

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
  if (!options_->on_progress && !options_->record) return;
  const bool improved = objective < objective_;
  objective_ = objective;
  bound_ = std::min(bound, objective);
  open_nodes_ = open_nodes;
  const double now = elapsed();
  if (force || improved) next_report_ = next_record_ = 0;
  if (now >= next_report_ || (options_->record && now >= next_record_)) deliver(now);
}

void Budget::deliver(double now) {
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

Query top_level_query(const Options& options) {
  return {.abs_gap = options.abs_gap,
          .rel_gap = options.rel_gap,
          .feas_tol = options.feas_tol,
          .top_level = true};
}

}  // namespace stackel
