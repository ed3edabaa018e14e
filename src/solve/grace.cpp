#include "solve/grace.h"

namespace stackel {
namespace {

/// Completing and verifying the best point get this share of the search's time on top.
constexpr double kGraceShare = 0.05;

/// What they get even if the search has overrun: a share of its time, and seconds.
constexpr double kLeastGraceShare = 0.02;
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

double searching_time(const ModelData& model, double time_limit) {
  return model.blocks.size() > 1 ? time_limit / (1 + kGraceShare) : time_limit;
}

Options with_grace(const Options& options, const Budget& budget) {
  const double left = (1 + kGraceShare) * options.time_limit - budget.elapsed();
  Options limits = afterwards(options, std::max({left, kLeastGraceShare * options.time_limit, kLeastGrace}));
  if (budget.stop_reason() == StopReason::interrupted) {
    limits.interrupt = nullptr;
    limits.time_limit = std::min(limits.time_limit, kGraceAfterInterrupt);
  }
  return limits;
}

}  // namespace stackel
