// The driver, on a toy search: a knapsack whose items are decided in order.

#include "search/driver.h"

#include <gtest/gtest.h>

#include <atomic>
#include <deque>
#include <random>
#include <stdexcept>
#include <thread>

#include "stackel/options.h"

namespace stackel {
namespace {

struct Knapsack {
  Knapsack(unsigned seed, int items) {
    std::mt19937 engine(seed);
    for (; items > 0; --items) {
      weights.push_back(10 + static_cast<int>(engine() % 40));
      values.push_back(weights.back() + static_cast<int>(engine() % 10));
      capacity += weights.back() / 2;
    }
  }

  /// By dynamic programming, and minimised.
  double optimum() const {
    std::vector<int> best(capacity + 1);
    for (std::size_t k = 0; k < weights.size(); ++k) {
      for (int room = capacity; room >= weights[k]; --room)
        best[room] = std::max(best[room], best[room - weights[k]] + values[k]);
    }
    return -best.back();
  }

  std::vector<int> weights;
  std::vector<int> values;
  int capacity = 0;
  double good_enough = -kInfinity;
  /// Called at each node, on any thread.
  std::function<void()> on_node = [] {};
};

struct Choice {
  int decided = 0;
  int room = 0;
  double objective = 0;
  double bound = 0;
  bool operator==(const Choice&) const = default;

  STACKEL_FIELDS(decided, room, objective, bound)
};

template <LaneKind Kind>
class Toy {
 public:
  using Node = Choice;
  using News = std::pair<double, std::vector<Choice>>;  // the best value, and the course since the last news
  using Lane = Toy;
  static constexpr LaneKind kLanes = Kind;

  Toy(const Knapsack& problem, Budget& budget) : problem_(problem), budget_(budget) {}

  void add(int decided, int room, double objective) {
    double bound = objective;
    for (std::size_t k = decided; k < problem_.values.size(); ++k) bound -= problem_.values[k];
    open_.push_back({decided, room, objective, bound});
  }
  /// The nodes processed, in the order in which the main part heard of them.
  const std::vector<Choice>& course() const { return course_; }
  int jobs() const { return jobs_; }

  bool has_nodes() const { return !open_.empty(); }
  bool is_over() const { return best_ <= problem_.good_enough; }
  std::int64_t nodes() const { return std::ssize(course_); }
  double work() const { return 1e5 * static_cast<double>(nodes()); }
  double objective() const { return best_; }
  double bound_given(double open_bound) const { return std::min(open_bound, best_); }
  Frontier frontier() const {
    Frontier sum;
    for (const Choice& node : open_) sum = sum + Frontier{node.bound, 1};
    return sum;
  }

  void step() {
    const Choice node = open_.back();
    open_.pop_back();
    course_.push_back(node);
    ++budget_.counts.nodes;
    problem_.on_node();
    best_ = std::min(best_, node.objective);
    if (node.bound >= best_) return;
    const int item = node.decided;
    add(item + 1, node.room, node.objective);
    if (problem_.weights[item] <= node.room)
      add(item + 1, node.room - problem_.weights[item], node.objective - problem_.values[item]);
  }

  static std::optional<double> work_before_lanes() { return 5e5; }
  std::unique_ptr<Toy> make_lane(Budget& budget) const { return std::make_unique<Toy>(problem_, budget); }
  void lend(std::int64_t most, std::vector<Choice>& parcel) {
    for (; most > 0 && has_nodes(); --most, open_.pop_front()) parcel.push_back(open_.front());
  }
  void spare(Spare share, std::vector<Choice>& parcel) {
    lend(std::min<std::int64_t>(share.wanted, std::ssize(open_) - 1), parcel);
  }
  void release(std::vector<Choice>& parcel) { lend(std::ssize(open_), parcel); }
  void take(Choice node) { open_.push_front(node); }
  static Frontier frontier_of(const Choice& node) { return {node.bound, 1}; }

  News news_for(int /*lane*/) const { return {best_, {}}; }
  void hear(const News& news, const Frontier& /*elsewhere*/) { best_ = news.first; }
  News news() { return {best_, {course_.begin() + std::exchange(told_, nodes()), course_.end()}}; }
  void hear_from(int /*lane*/, const News& news, LaneEffort /*done*/) {
    best_ = std::min(best_, news.first);
    course_.insert(course_.end(), news.second.begin(), news.second.end());
    ++jobs_;
  }

  std::string save(bool /*with_nodes*/) const {
    return to_bytes(best_, std::vector(open_.begin(), open_.end()));
  }
  void load(std::string_view bytes) {
    const auto [best, open] = from_bytes<News>(bytes);
    best_ = best;
    open_.assign(open.begin(), open.end());
  }

 private:
  const Knapsack& problem_;
  Budget& budget_;
  std::deque<Choice> open_;
  std::vector<Choice> course_;
  double best_ = kInfinity;
  int jobs_ = 0;
  std::int64_t told_ = 0;
};

template <class Search>
struct ToyRun {
  ToyRun(const Knapsack& problem, const Options& options, const Query& query = {.top_level = true})
      : budget(options), search(problem, budget), driver(search, query, budget) {
    search.add(0, problem.capacity, 0);
  }
  double bound() const { return search.bound_given(search.frontier().bound); }

  Budget budget;
  Search search;
  Driver<Search> driver;
};

Options on_threads(int threads) {
  Options options;
  options.threads = threads;
  return options;
}

template <class Search>
class Driving : public testing::Test {};
using Kinds = testing::Types<Toy<LaneKind::light>, Toy<LaneKind::warm>>;
TYPED_TEST_SUITE(Driving, Kinds);

TYPED_TEST(Driving, ProvesTheSameOptimumOnAnyThreads) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const Knapsack problem(seed, 12);
    for (const int threads : {1, 2, 5}) {
      const Options options = on_threads(threads);
      ToyRun<TypeParam> run(problem, options);
      run.driver.run();
      EXPECT_EQ(run.search.objective(), problem.optimum());
      EXPECT_FALSE(run.search.has_nodes());
      EXPECT_EQ(run.search.jobs() > 0, threads > 1);
      EXPECT_EQ(run.budget.counts.nodes, run.search.nodes());
    }
  }
}

TYPED_TEST(Driving, TakesTheSameCourseWhateverTheTiming) {
  Knapsack problem(1, 12);
  const Options options = on_threads(2);
  ToyRun<TypeParam> first(problem, options);
  first.driver.run();
  std::atomic<int> calls = 0;
  problem.on_node = [&] {
    if (++calls % 37 == 0) std::this_thread::sleep_for(std::chrono::microseconds(200));
  };
  ToyRun<TypeParam> second(problem, options);
  second.driver.run();
  EXPECT_TRUE(first.search.course() == second.search.course());
  EXPECT_EQ(first.search.jobs(), second.search.jobs());
}

TYPED_TEST(Driving, StopsAtEitherNodeLimitWithAValidBound) {
  const Knapsack problem(2, 14);
  for (const int threads : {1, 2, 3}) {
    for (int limit = 1; limit < 500; limit += 1 + limit / 2) {
      Options options = on_threads(threads);
      ToyRun<TypeParam> inner(problem, options, {.node_limit = limit});
      inner.driver.run();
      EXPECT_EQ(inner.search.nodes(), limit);
      EXPECT_LE(inner.bound(), problem.optimum());
      options.node_limit = limit;
      ToyRun<TypeParam> top(problem, options);
      top.driver.run();
      EXPECT_EQ(top.budget.counts.nodes, limit);
      EXPECT_EQ(top.budget.stop_reason(), StopReason::node_limit);
      EXPECT_LE(top.bound(), problem.optimum());
    }
  }
}

TYPED_TEST(Driving, LeavesTheRunsNodeLimitAndReportsToTheTopLevel) {
  const Knapsack problem(2, 12);
  Options options = on_threads(2);
  options.node_limit = 10;
  options.record = true;
  ToyRun<TypeParam> run(problem, options, {});
  run.driver.run();
  EXPECT_EQ(run.bound(), problem.optimum());
  // A slow run records that it is alive, but none of the subproblem's values.
  const auto has_values = [](const Progress& progress) { return progress.objective || progress.bound; };
  EXPECT_TRUE(std::ranges::none_of(run.budget.record.history, has_values));
}

TYPED_TEST(Driving, LosesNoNodeInAPause) {
  const Knapsack problem(3, 13);
  const Options options = on_threads(2);
  ToyRun<TypeParam> run(problem, options);
  run.driver.run(100);
  EXPECT_EQ(run.search.nodes(), 100);
  EXPECT_GT(run.search.jobs(), 0);
  run.driver.run();
  EXPECT_EQ(run.search.objective(), problem.optimum());
  EXPECT_EQ(std::ranges::count(run.search.course(), 1, &Choice::decided), 2);
}

TYPED_TEST(Driving, SavesEveryOpenNodeWhileLanesRun) {
  const Knapsack problem(3, 10);
  const Options options = on_threads(2);
  std::vector<std::string> saves;
  const auto solve_with = [&](Journal& journal) {
    const Venue venue{.journal = &journal, .commission = [] { return std::string(); }};
    const Query query{.top_level = true};
    Budget budget(options);
    budget.set_venue(&venue);
    TypeParam search(problem, budget);
    Driver driver(search, query, budget, {budget, "toy", query});
    if (!driver.resume()) search.add(0, problem.capacity, 0);
    driver.run();
    EXPECT_EQ(search.objective(), problem.optimum());
    return search.nodes();
  };
  Journal first(0, [&](std::span<const std::string_view> pages, bool /*is_trusted*/) {
    saves.push_back(joined(pages));
  });
  const std::int64_t whole = solve_with(first);
  ASSERT_GT(saves.size(), 8U);
  std::int64_t rest = whole;
  for (const std::string& pages : saves) {
    Journal later(kInfinity, nullptr);
    later.merge(pages);
    rest = solve_with(later);
  }
  EXPECT_LT(rest, whole / 4);
}

TYPED_TEST(Driving, KeepsAValidBoundWhenInterruptedInALane) {
  Knapsack problem(4, 16);
  std::atomic<bool> interrupt = false;
  std::atomic<int> calls = 0;
  problem.on_node = [&] {
    if (++calls == 200) interrupt = true;
  };
  Options options = on_threads(2);
  options.interrupt = &interrupt;
  ToyRun<TypeParam> run(problem, options);
  run.driver.run();
  EXPECT_EQ(run.budget.stop_reason(), StopReason::interrupted);
  EXPECT_TRUE(run.search.has_nodes());
  EXPECT_EQ(run.search.nodes(), calls);
  EXPECT_LE(run.bound(), problem.optimum());
}

TYPED_TEST(Driving, StopsWhenTheSearchHasItsAnswer) {
  Knapsack problem(5, 16);
  problem.good_enough = 0.97 * problem.optimum();
  const Options options = on_threads(2);
  ToyRun<TypeParam> run(problem, options);
  run.driver.run();
  EXPECT_LE(run.search.objective(), problem.good_enough);
  EXPECT_TRUE(run.search.has_nodes());
  EXPECT_LE(run.bound(), problem.optimum());
}

TYPED_TEST(Driving, ReportsValidBoundsOnTheCallingThread) {
  const Knapsack problem(0, 14);
  Options options = on_threads(3);
  int reports = 0;
  options.on_progress = [&, caller = std::this_thread::get_id()](const Progress& progress) {
    ++reports;
    EXPECT_EQ(std::this_thread::get_id(), caller);
    EXPECT_LE(progress.bound.value_or(-kInfinity), problem.optimum());
  };
  ToyRun<TypeParam> run(problem, options);
  run.driver.run();
  EXPECT_GT(reports, 5);
}

TYPED_TEST(Driving, PassesOnALanesException) {
  Knapsack problem(0, 14);
  std::atomic<int> calls = 0;
  problem.on_node = [&] {
    if (++calls == 100) throw std::length_error("in a lane");
  };
  const Options options = on_threads(2);
  ToyRun<TypeParam> run(problem, options);
  EXPECT_THROW(run.driver.run(), std::length_error);
}

}  // namespace
}  // namespace stackel
