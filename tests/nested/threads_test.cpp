#include <thread>

#include "nested/examples.h"
#include "search/lanes.h"
#include "solve/repeated_run.h"

namespace stackel {
namespace {

Options threaded(int threads, Method method = Method::automatic) {
  Options options;
  options.method = method;
  options.threads = threads;
  options.threads_after = 0;
  return options;
}

void expect_repeatable(const Reference& reference, const Options& options) {
  const Model model = read(reference.path);
  const Result first = model.solve(options);
  expect_agreement(first, reference, options.node_limit != Options().node_limit);
  SCOPED_TRACE(reference.path);
  expect_same_run(first, model.solve(options));
}

TEST(Lanes, CollectInOrderOnTheCallingThread) {
  const Options options = threaded(3);
  Budget budget(options);
  std::vector<int> jobs(lane_count(budget));
  std::vector<int> collected;
  int next = 0;
  const auto assign = [&](int lane) { return (jobs[lane] = next++) < 200; };
  const auto work = [&](int lane, Budget& share) {
    std::this_thread::sleep_for(std::chrono::microseconds(jobs[lane] * 37 % 100));
    ++share.counts.nodes;
    EXPECT_EQ(share.threads(), 1);
  };
  const auto collect = [&, caller = std::this_thread::get_id()](int lane) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    collected.push_back(jobs[lane]);
  };
  std::vector<Budget> shares(lane_count(budget), budget.for_lane());
  run_lanes(shares, budget, {assign, work, collect});
  EXPECT_EQ(collected.size(), 200);
  EXPECT_TRUE(std::is_sorted(collected.begin(), collected.end()));
  EXPECT_EQ(budget.counts.nodes, 200);
}

TEST(Lanes, PassOnAJobsException) {
  const Options options = threaded(2);
  Budget budget(options);
  const auto work = [](int lane, Budget& /*share*/) {
    if (lane == 2) throw std::length_error("in a lane");
  };
  std::vector<Budget> shares(4, budget.for_lane());
  EXPECT_THROW(run_lanes(shares, budget, {[](int) { return true; }, work, [](int) {}}), std::length_error);
}

TEST(Threads, SandwichRepeatsItself) {
  for (const Reference& reference : references("mixed_integer", "moore")) {
    for (const Method method : {Method::sandwich, Method::sandwich_2014, Method::sandwich_2020})
      expect_repeatable(reference, threaded(2, method));
  }
  for (const Reference& reference : references("traps", "for-sandwich"))
    expect_repeatable(reference, threaded(3, Method::sandwich));
}

TEST(Threads, HybridRepeatsItself) {
  for (const char* name : {"hen_", "own_integer_recourse"}) {
    for (const Reference& reference : references("semi_infinite", name))
      expect_repeatable(reference, threaded(2));
  }
}

TEST(Threads, SpatialKeepsTheNodeLimitAndReportsOnTheSolvingThread) {
  const Model model = parse(
      "var x{1..3} >= -5, <= 5;"
      "minimize f: sum {i in 1..3} (x[i]^2 - 10*cos(6*x[i])) + sin(x[1]*x[2]*x[3]) + 3*x[1]*x[3];"
      "s.t. c: x[1]*x[2] - x[3]^2 >= 1;");
  const Result alone = model.solve(threaded(1, Method::spatial));
  ASSERT_EQ(alone.status, Status::optimal);
  Options options = threaded(3, Method::spatial);
  options.on_progress = [&, caller = std::this_thread::get_id()](const Progress& progress) {
    EXPECT_EQ(std::this_thread::get_id(), caller);
    EXPECT_LE(progress.bound.value_or(-infinity), alone.objective.value_or(-infinity));
  };
  EXPECT_NEAR(model.solve(options).objective.value_or(infinity), alone.objective.value_or(0), 3e-3);
  options.node_limit = 9;
  const Result stopped = model.solve(options);
  EXPECT_EQ(stopped.stop_reason, StopReason::node_limit);
  EXPECT_EQ(stopped.counts.nodes, 9);
}

// An infeasible point stands in for a method's fault: any sound method must lose it.
TEST(KnownOptimum, IsMissedWhenItIsLost) {
  const auto expect_lost = [](const char* text, Method method, std::vector<NamedValue> point) {
    Options options = threaded(1, method);
    options.known_optimum = std::move(point);
    EXPECT_THROW(parse(text).solve(options), std::logic_error) << text;
  };
  expect_lost("var x >= 0, <= 2; minimize F: x; s.t. c: x^3 - x >= 1;", Method::spatial, {{"x", 0.5}});
  expect_lost("var x >= 0, <= 2; minimize F: x; forall { var t >= 0, <= 1; s.t. c: x >= t*(2 - t); }",
              Method::hybrid, {{"x", 0.5}});
  expect_lost("var x >= 0, <= 1; follower { var y >= 0, <= 1; minimize f: (y - x)^4; } minimize F: x - 2*y;",
              Method::sandwich, {{"x", 0}, {"y", 1}});
}

TEST(KnownOptimum, MayGoWithADeletedList) {
  Options options = threaded(1, Method::sandwich_2020);
  options.known_optimum = {{"a", 1}, {"b", 1}, {"n", 0}, {"y", 1}};
  expect_optimum(
      "var a integer >= 0, <= 2; var b integer >= 0, <= 1;"
      "follower { var n integer >= 0, <= 1; var y >= -1, <= 1;"
      "minimize f: -0.1*n^2*log(b + 2) + 0.8*b/(y + 3) + log(b + 1)*n; }"
      "s.t. c: -a^3 - 0.6*b + 1.6*abs(n) + 2*sin(2*y - 0.5*n + 0.25) - 0.5*(a + 1)*b + 0.25 <= 0;"
      "minimize F: 2*(a - 0.75)^2 + exp(0.5*b + 0.5*y + 0.75)*(y + 0.5*n) - 0.7*n^3*(a - 1)^2"
      "- 2*sqrt(y + 1)*(y - 1)^3 - 1.7*(y - 0.5*b)^3*n;",
      1.1829873, options);
}

}  // namespace
}  // namespace stackel
