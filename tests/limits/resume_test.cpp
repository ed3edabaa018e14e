// A search that is stopped again and again, or shared among ranks, comes to the answer of a plain one.

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "limits/cases.h"
#include "search/thread_ranks.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

class Stages : public testing::TestWithParam<Case> {
 protected:
  Stages()
      : model_(GetParam().load()),
        reference_(model_.solve(options())),
        sign_(describe(model_).levels[0].objective.starts_with("maximize") ? -1 : 1) {}

  static Options options() { return {.method = GetParam().method, .threads = 1}; }

  void expect_consistent(const Result& result) const {
    const double tolerance = 1e-5 * (1 + std::abs(*reference_.objective));
    EXPECT_LE(sign_ * result.bound.value_or(-sign_ * infinity), sign_ * *reference_.objective + tolerance);
    EXPECT_GE(sign_ * result.objective.value_or(sign_ * infinity), sign_ * *reference_.bound - tolerance);
    EXPECT_TRUE(result.status == Status::optimal || result.status == Status::limit) << result.message;
  }

  /// Solves in stages until the optimum is proved. `limit` sets the options of each.
  template <class Limit>
  int stages_needed(int most, Limit limit) {
    const ScratchFile file;
    Result last;
    for (int stage = 0; stage < most; ++stage) {
      SCOPED_TRACE("stage " + std::to_string(stage));
      Options limits = options();
      limits.checkpoint = file.path;
      limits.resume = stage > 0 ? file.path : "";
      limits.on_progress = [&](const Progress& now) { expect_no_loss(last.bound, now.bound, sign_); };
      limit(stage, limits);
      const Result result = model_.solve(limits);
      expect_consistent(result);
      expect_no_loss(last.bound, result.bound, sign_);
      expect_no_loss(last.objective, result.objective, -sign_);
      EXPECT_NE(result.stop_reason, StopReason::stalled) << result.message;
      if (result.status == Status::optimal) return stage + 1;
      last = result;
    }
    ADD_FAILURE() << "not proved in " << most << " stages";
    return most;
  }

  /// A bound may be cut back to the objective, and a point be polished, within the gap.
  static void expect_no_loss(std::optional<double> before, std::optional<double> after, double sign) {
    if (!before) return;
    ASSERT_TRUE(after.has_value());
    EXPECT_GE(sign * *after, sign * *before - 1e-5 * (1 + std::abs(*before)));
  }

  Model model_;
  Result reference_;
  double sign_;
};

// No stage has the nodes for the whole search, so it ends only if each goes on where the last stopped.
TEST_P(Stages, OfFewNodesAddUp) {
  const std::int64_t nodes = std::max<std::int64_t>(2, reference_.counts.nodes / 4);
  const int stages = stages_needed(40, [&](int /*stage*/, Options& limits) { limits.node_limit = nodes; });
  EXPECT_TRUE(stages > 1 || reference_.counts.nodes < 4);
}

// The limits fall anywhere, also within a node. They grow, so the test ends on any machine.
TEST_P(Stages, ThatEndAnywhereOnAnyThreadsAndRanksLoseNothing) {
  ThreadRanks ranks(3);
  stages_needed(60, [&](int stage, Options& limits) {
    limits.time_limit = 0.02 * std::pow(1.3, stage) * reference_.seconds;
    limits.threads = 1 + stage % 2;
    limits.threads_after = 0;
    limits.ranks = stage % 3 == 2 ? ranks.first() : nullptr;
  });
}

// Each copy is what a killed run would leave.
TEST_P(Stages, GoOnFromACheckpointOfAnyMoment) {
  for (const int threads : {1, 2}) {
    const ScratchFile file;
    std::vector<std::string> copies;
    Options first = options();
    first.threads = threads;
    first.threads_after = 0;
    first.checkpoint = file.path;
    first.checkpoint_every = reference_.seconds / 20;
    std::atomic<bool> is_over = false;
    std::jthread copier([&] {
      for (; !is_over; std::this_thread::sleep_for(std::chrono::duration<double>(reference_.seconds / 10))) {
        std::string copy = content_of(file.path);
        if (!copy.empty() && (copies.empty() || copy != copies.back())) copies.push_back(std::move(copy));
      }
    });
    EXPECT_EQ(model_.solve(first).status, Status::optimal);
    is_over = true;
    copier.join();
    copies.push_back(content_of(file.path));
    Options second = options();
    second.resume = file.path;
    for (std::size_t k = 0; k < copies.size(); k += 1 + copies.size() / 3) {
      file.write(copies[k]);
      const Result result = model_.solve(second);
      expect_consistent(result);
      EXPECT_EQ(result.status, Status::optimal) << result.message;
    }
    file.write(copies.back());
    EXPECT_EQ(model_.solve(second).counts.nodes, 0);
  }
}

TEST_P(Stages, GoOnFromACheckpointOfFormat1) {
  Options resumed = options();
  resumed.resume = GetParam().stored_checkpoint();
  const Result result = model_.solve(resumed);
  expect_consistent(result);
  EXPECT_EQ(result.status, Status::optimal);
  resumed.node_limit = 0;
  const Result at_once = model_.solve(resumed);
  expect_consistent(at_once);
  EXPECT_TRUE(at_once.bound || at_once.objective);
}

TEST_P(Stages, OnRanksAgreeAndKeepTheirLimits) {
  ThreadRanks ranks(3);
  std::set<int> workers;
  Options shared = options();
  shared.ranks = ranks.first();
  shared.threads_after = 0;
  shared.on_job = [&](const JobRecord& job) { workers.insert(job.rank); };
  for (const int threads : {1, 2}) {
    shared.threads = threads;
    const Result result = model_.solve(shared);
    expect_consistent(result);
    EXPECT_EQ(result.status, Status::optimal) << result.message;
  }
  EXPECT_EQ(workers.size() > 1, GetParam().uses_ranks);

  shared.node_limit = 5;
  expect_consistent(model_.solve(shared));
  shared.node_limit = Options().node_limit;
  ranks.interrupt = true;
  const Result stopped = model_.solve(shared);
  expect_consistent(stopped);
  EXPECT_TRUE(stopped.status == Status::optimal || stopped.stop_reason == StopReason::interrupted);
}

INSTANTIATE_TEST_SUITE_P(, Stages, testing::ValuesIn(cases()), testing::PrintToStringParamName());

}  // namespace
}  // namespace stackel
