// The hand-over to HiGHS, and the other helpers of the tree, against the tree alone. STACKEL_SEEDS multiplies
// the number of problems.

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <future>
#include <random>

#include "single_level/milp/greedy_point.h"
#include "single_level/milp/hand_over.h"
#include "single_level/milp/knapsack_solver.h"
#include "single_level/milp/tighten_milp.h"
#include "single_level/milp/tree.h"
#include "stackel/options.h"

namespace stackel {
namespace {

unsigned seeds(unsigned usual) {
  const char* factor = std::getenv("STACKEL_SEEDS");
  return factor != nullptr ? usual * std::stoi(factor) : usual;
}

// Covering, packing or mixed rows, around a point that most of them admit.
Milp mixed_milp(unsigned seed) {
  std::mt19937 engine(seed);
  const auto whole = [&](int least, int most) { return std::uniform_int_distribution(least, most)(engine); };
  const double cost_unit = std::array{1.0, 0.1, std::sqrt(2.0), 1e4, 1e-5}[seed % 5];
  Milp milp;
  std::vector<double> inside;
  for (int j = whole(6, 14); j > 0; --j) {
    const int lower = whole(-1, 0);
    inside.push_back(lower + whole(0, 1));
    milp.add_column(lower, lower + whole(1, 3), cost_unit * whole(-9, 20), seed % 2 == 0 || j > 3);
  }
  milp.constant = cost_unit * whole(-2, 2) * 100;
  for (int rows = whole(3, 8); rows > 0; --rows) {
    Cut row;
    const double unit = std::array{1.0, 0.1, 300.0}[whole(0, 2)];
    for (int j = 0; j < milp.column_count(); ++j)
      row.add(j, whole(0, 1) * unit * whole(seed % 3 == 0 ? 0 : -9, 9));
    const double side = sparse_dot(row.columns, row.values, inside) - unit * whole(-2, 5);
    milp.rows.add(row.columns, row.values, side,
                  seed % 3 != 0 && whole(0, 3) == 0 ? side + unit * whole(0, 3) : kInfinity);
  }
  return milp;
}

// Hooks keep the tree from using any helper.
Outcome by_tree_alone(const Milp& milp) {
  Budget budget;
  TreeHooks hooks;
  return Tree(milp).solve({.abs_gap = 1e-9}, budget, &hooks);
}

Outcome by_library(const Milp& milp, const Query& query, Budget& budget) {
  const double step = TreeLp(milp).objective_step();
  Incumbent incumbent;
  incumbent.start(query, milp.constant, step);
  hand_over(milp, {step, -kInfinity, 100000, kInfinity}, incumbent, budget);
  return incumbent.conclude(-kInfinity);
}

TEST(Library, AgreesWithTheTreeWithAndWithoutACutoff) {
  const Options options;
  unsigned proved = 0;
  for (unsigned seed = 0; seed < seeds(60); ++seed) {
    SCOPED_TRACE(seed);
    const Milp milp = mixed_milp(seed);
    const double optimum = by_tree_alone(milp).objective;
    const double cutoff = seed % 4 < 2 ? kInfinity : optimum + (seed % 4 == 2 ? 0.7 : -0.7);
    Budget budget(options);
    const Outcome outcome = by_library(milp, {.abs_gap = 1e-3, .cutoff = cutoff}, budget);
    EXPECT_LE(outcome.bound, optimum + 1e-8);
    EXPECT_GE(outcome.objective, optimum - 1e-6);
    EXPECT_EQ(budget.has_trusted(), outcome.bound > -kInfinity);
    proved += outcome.status != Status::limit ? 1 : 0;
  }
  EXPECT_GT(proved, seeds(40));
}

TEST(Library, GivesOnlyPointsIfTheRunIsRigorousOrTheNumbersAreWide) {
  for (const bool is_rigorous : {true, false}) {
    Milp milp = mixed_milp(0);
    if (!is_rigorous) milp.rows.add(std::array{0, 1}, std::array{1e8, 1.0}, -1e9, kInfinity);
    const Options options{.rigorous = is_rigorous};
    Budget budget(options);
    const Outcome outcome = by_library(milp, {}, budget);
    EXPECT_TRUE(outcome.has_point());
    EXPECT_EQ(outcome.bound, -kInfinity);
    EXPECT_FALSE(budget.has_trusted());
  }
}

TEST(Library, RepeatsItselfOnSeveralThreadsAtOnce) {
  const auto points = [] {
    const Options options;
    Budget budget(options);
    std::vector<std::vector<double>> found;
    for (unsigned seed = 0; seed < 10; ++seed)
      found.push_back(by_library(mixed_milp(seed), {}, budget).point);
    return found;
  };
  auto first = std::async(std::launch::async, points);
  auto second = std::async(std::launch::async, points);
  const auto expected = points();
  EXPECT_EQ(first.get(), expected);
  EXPECT_EQ(second.get(), expected);
}

// A market split problem, which takes hours.
Milp endless_milp() {
  std::mt19937 engine(1);  // NOLINT: the same problem in every run
  Milp milp;
  for (int j = 0; j < 60; ++j) milp.add_column(0, 1, 0, true);
  for (int k = 0; k < 7; ++k) {
    Cut row;
    for (int j = 0; j < 60; ++j) row.add(j, static_cast<double>(engine() % 100));
    for (const double sign : {1, -1}) row.add(milp.add_column(0, kInfinity, 1, false), sign);
    milp.rows.add(row.columns, row.values, 1500, 1500);
  }
  return milp;
}

TEST(Library, StopsForAnInterruptAndKeepsItsPoint) {
  std::atomic<bool> interrupt = false;
  const Options options{.on_progress = [&](const Progress&) { interrupt = true; }, .interrupt = &interrupt};
  Budget budget(options);
  const Outcome outcome = by_library(endless_milp(), {}, budget);
  EXPECT_EQ(outcome.status, Status::limit);
  EXPECT_EQ(budget.stop_reason(), StopReason::interrupted);
  EXPECT_LE(outcome.bound, outcome.objective);
}

TEST(Library, PassesOnWhatTheUsersCodeThrows) {
  const Options options{.on_progress = [](const Progress&) { throw std::range_error("stop"); }};
  Budget budget(options);
  EXPECT_THROW(by_library(endless_milp(), {}, budget), std::range_error);
}

TEST(GreedyPoint, IsFeasible) {
  unsigned found = 0;
  for (unsigned seed = 0; seed < seeds(200); ++seed) {
    const Milp milp = mixed_milp(seed);
    const std::vector<double> point = greedy_point(milp, milp.upper, 1e-8);
    if (point.empty()) continue;
    EXPECT_LE(violation_at(milp, point), 1e-8) << seed;
    found += milp.objective_at(point) < milp.objective_at(milp.upper) ? 1 : 0;
  }
  EXPECT_GT(found, seeds(40));
}

TEST(TightenMilp, KeepsTheOptimum) {
  unsigned changed = 0;
  for (unsigned seed = 0; seed < seeds(200); ++seed) {
    const Milp milp = mixed_milp(seed);
    Milp tight = milp;
    tighten_milp(tight);
    const Outcome expected = by_tree_alone(milp);
    const Outcome outcome = by_tree_alone(tight);
    ASSERT_EQ(outcome.status, expected.status) << seed;
    if (expected.has_point()) {
      EXPECT_NEAR(outcome.objective, expected.objective, 1e-6) << seed;
    }
    changed += tight.rows.size() != milp.rows.size() ? 1 : 0;
  }
  EXPECT_GT(changed, seeds(40));
}

// In any signs and units, with fixed columns and with rows that fix others.
Milp knapsack_milp(unsigned seed) {
  std::mt19937 engine(seed);
  const auto whole = [&](int least, int most) { return std::uniform_int_distribution(least, most)(engine); };
  const double unit = std::array{1.0, 0.1, std::sqrt(2.0), -1e3, -1e-3}[seed % 5];
  Milp milp;
  Cut row;
  for (int j = whole(3, 16); j > 0; --j) {
    const int lower = whole(-1, 1);
    const double cost = whole(-30, 10) + (seed % 2 == 0 ? 0 : std::sin(whole(0, 99)));
    row.add(milp.add_column(lower, lower + (whole(0, 9) > 0 ? 1 : 0), cost, true), unit * whole(-5, 30));
    if (whole(0, 7) == 0)
      milp.rows.add(std::array{row.columns.back()}, std::array{3.0}, -kInfinity, 3 * lower + whole(0, 3));
  }
  const double side = sparse_dot(row.columns, row.values, milp.lower) + unit * 0.5 * whole(-10, 160);
  milp.rows.add(row.columns, row.values, unit > 0 ? -kInfinity : side, unit > 0 ? side : kInfinity);
  return milp;
}

TEST(KnapsackSolver, AgreesWithTheTree) {
  unsigned solved = 0;
  for (unsigned seed = 0; seed < seeds(500); ++seed) {
    const Milp milp = knapsack_milp(seed);
    const std::optional<KnapsackOptimum> packed = solve_as_knapsack(milp, 1e-8);
    if (!packed) continue;
    ++solved;
    EXPECT_NEAR(packed->objective, by_tree_alone(milp).objective, 1e-7) << seed;
    EXPECT_NEAR(packed->bound, packed->objective, 1e-9) << seed;
    EXPECT_LE(violation_at(milp, packed->point), 1e-8) << seed;
  }
  EXPECT_GT(solved, seeds(450));
}

TEST(WholeMultiples, FindsAUnitOnlyWhereThereIsOne) {
  const double unit = std::sqrt(3.0) * 1e-7;
  EXPECT_EQ(
      whole_multiples(std::array{6 * unit, -10 * unit, 0.0, 15 * unit}).value_or(WholeMultiples()).counts,
      (std::vector<std::int64_t>{6, -10, 0, 15}));
  EXPECT_FALSE(whole_multiples(std::array{1.0, std::sqrt(2.0)}));
  EXPECT_FALSE(whole_multiples(std::array{1.0, 1 + 1e-12}));
}

}  // namespace
}  // namespace stackel
