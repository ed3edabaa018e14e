#include "solve/grace.h"

namespace stackel {
namespace {

/// A run that used up its time gets this share of it on top, to verify its best point.
constexpr double kGraceShare = 0.08;
constexpr double kLeastGrace = 0.02;
constexpr double kGraceAfterInterrupt = 5;

}  // namespace

Options afterwards(Options options, double seconds) {
  options.time_limit = seconds;
  options.memory_limit = kInfinity;
  options.on_progress = nullptr;
  options.record = false;
  return options;
}

Options with_grace(const Options& options, const Budget& budget) {
  Options limits =
      afterwards(options, budget.seconds_left() + std::max(kGraceShare * options.time_limit, kLeastGrace));
  if (budget.stop_reason() == StopReason::interrupted) {
    limits.interrupt = nullptr;
    limits.time_limit = std::min(limits.time_limit, kGraceAfterInterrupt);
  }
  return limits;
}

}  // namespace stackel
