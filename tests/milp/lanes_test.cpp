// The tree on several threads, and its debug mode.

#include <gtest/gtest.h>

#include <random>

#include "search/known_optimum.h"
#include "single_level/milp/tree.h"
#include "stackel/options.h"

namespace stackel {
namespace {

Milp random_knapsack(unsigned seed, int rows) {
  std::mt19937 engine(seed);
  std::uniform_int_distribution weight(10, 99);
  Milp milp;
  for (int j = 0; j < 24; ++j) milp.add_column(0, 1 + j % 2, -weight(engine) - 100, j % 8 != 0);
  for (; rows > 0; --rows) {
    Cut row;
    for (int j = 0; j < 24; ++j) row.add(j, weight(engine));
    milp.rows.add(row.columns, row.values, -kInfinity, 800);
  }
  return milp;
}

struct Run {
  Outcome outcome;
  std::int64_t nodes;
};

Run solve_with(const Milp& milp, const Options& options, const KnownOptimum* known = nullptr,
               TreeHooks* hooks = nullptr) {
  Budget budget(options);
  Tree tree(milp);
  tree.watch(known);
  const Outcome outcome = tree.solve({.top_level = true}, budget, hooks);
  return {outcome, budget.counts.nodes};
}

Options in_lanes(int threads) {
  Options options;
  options.threads = threads;
  options.threads_after = 0;
  return options;
}

TEST(TreeLanes, AgreeWithOneThreadAndWithThemselves) {
  int other_courses = 0;
  for (unsigned seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    const Milp milp = random_knapsack(seed, 4);
    const auto alone = solve_with(milp, in_lanes(1));
    const KnownOptimum known{alone.outcome.point, alone.outcome.objective};
    const Options options = in_lanes(2 + static_cast<int>(seed % 2));
    const auto first = solve_with(milp, options, &known);
    const auto second = solve_with(milp, options);
    ASSERT_EQ(first.outcome.status, Status::optimal);
    EXPECT_NEAR(first.outcome.objective, alone.outcome.objective, 2e-6);
    EXPECT_EQ(first.outcome.point, second.outcome.point);
    EXPECT_EQ(first.outcome.bound, second.outcome.bound);
    EXPECT_EQ(first.nodes, second.nodes);
    other_courses += first.nodes != alone.nodes ? 1 : 0;
  }
  EXPECT_GT(other_courses, 6);
}

TEST(TreeLanes, KeepTheNodeLimitWithValidBounds) {
  const Milp milp = random_knapsack(1, 5);
  const auto whole = solve_with(milp, in_lanes(1));
  for (int limit = 2; limit < whole.nodes / 4; limit += 1 + limit / 2) {
    Options options = in_lanes(3);
    options.node_limit = limit;
    const auto part = solve_with(milp, options);
    EXPECT_EQ(part.nodes, limit);
    EXPECT_LE(part.outcome.bound, whole.outcome.objective + 1e-9);
  }
}

TEST(TreeWatch, ThrowsAtEachKindOfWrongStep) {
  enum Fault { cut, bound, prune };
  struct Faulty : TreeHooks {
    Faulty(Fault kind, int item) : fault(kind), column(item) {}
    bool enter(NodeSolver& node) override {
      if (fault == cut) node.add_cut({{column}, {1}, -kInfinity, 0}, CutScope::global);
      if (fault == bound) node.tighten(column, 0, 0);
      return fault != prune || node.depth() < 2;
    }
    Fault fault;
    int column;
  };
  const Milp milp = random_knapsack(2, 3);
  const Outcome best = solve_with(milp, in_lanes(1)).outcome;
  const KnownOptimum known{best.point, best.objective};
  const auto used = std::max_element(best.point.begin(), best.point.end()) - best.point.begin();
  for (const auto& [fault, word] : {std::pair{cut, "cut"}, {bound, "bound"}, {prune, "closed"}}) {
    Faulty hooks(fault, static_cast<int>(used));
    try {
      solve_with(milp, in_lanes(1), &known, &hooks);
      ADD_FAILURE() << word;
    } catch (const std::logic_error& error) {
      EXPECT_NE(std::string(error.what()).find(word), std::string::npos) << error.what();
    }
  }
}

}  // namespace
}  // namespace stackel
