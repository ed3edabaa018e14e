// Whatever stops a run, its bound and its point must still enclose the optimum. Nothing here is timed.

#include <gtest/gtest.h>

#include <atomic>
#include <cmath>

#include "limits/cases.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

class Limits : public testing::TestWithParam<Case> {
 protected:
  Limits() : model_(GetParam().load()), reference_(model_.solve(options())) {}

  static Options options() { return {.method = GetParam().method}; }

  /// Solves with these limits, and says whether they stopped the run.
  bool stops(const Options& limits, StopReason reason) const {
    const Result result = model_.solve(limits);
    const double optimum = reference_.objective.value_or(NAN);
    const double sign = describe(model_).levels[0].objective.starts_with("maximize") ? -1 : 1;
    const double tolerance = 1e-5 * (1 + std::abs(optimum));
    EXPECT_LE(sign * result.bound.value_or(-sign * infinity), sign * optimum + tolerance);
    if (result.objective) {
      EXPECT_GE(sign * *result.objective, sign * reference_.bound.value_or(NAN) - tolerance);
      EXPECT_EQ(verify(model_, result.variables).verdict, Verification::Verdict::feasible);
    }
    if (result.status == Status::optimal) {
      EXPECT_NEAR(result.objective.value_or(NAN), optimum, 20 * tolerance);
      return false;
    }
    EXPECT_EQ(result.status, Status::limit) << result.message;
    EXPECT_EQ(result.stop_reason, reason) << result.message;
    return true;
  }

  Model model_;
  Result reference_;
};

TEST_P(Limits, LeaveValidBounds) {
  ASSERT_EQ(reference_.status, Status::optimal) << reference_.message;
  for (const int threads : {1, 2}) {
    SCOPED_TRACE(std::to_string(threads) + " threads");
    Options base = options();
    base.threads = threads;
    base.threads_after = 0;

    Options limits = base;
    for (const std::int64_t nodes : {std::int64_t{0}, std::int64_t{1}, reference_.counts.nodes / 2}) {
      SCOPED_TRACE(std::to_string(nodes) + " nodes");
      limits.node_limit = nodes;
      EXPECT_TRUE(stops(limits, StopReason::node_limit) || nodes > 0 || reference_.counts.nodes <= 1);
    }

    // The limits fall somewhere within the run; the outcome must be right wherever that is.
    limits = base;
    for (const double share : {0.0, 0.02, 0.1, 0.3, 0.6}) {
      SCOPED_TRACE(std::to_string(share) + " of the time");
      limits.time_limit = share * reference_.seconds;
      EXPECT_TRUE(stops(limits, StopReason::time_limit) || share > 0);
    }

    limits = base;
    limits.memory_limit = 1;
    EXPECT_TRUE(stops(limits, StopReason::memory_limit));

    std::atomic<bool> interrupt = true;
    limits = base;
    limits.interrupt = &interrupt;
    EXPECT_TRUE(stops(limits, StopReason::interrupted));
    interrupt = false;
    limits.on_progress = [&](const Progress& progress) { interrupt = interrupt || progress.objective; };
    stops(limits, StopReason::interrupted);
  }
}

INSTANTIATE_TEST_SUITE_P(, Limits, testing::ValuesIn(cases()), testing::PrintToStringParamName());

}  // namespace
}  // namespace stackel
