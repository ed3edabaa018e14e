#include "single_level/milp/tree.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "single_level/milp/convex_costs.h"
#include "single_level/milp/from_problem.h"

namespace stackel {
namespace {

Milp random_milp(unsigned seed) {
  std::mt19937 engine(seed);
  const auto whole = [&](int least, int most) { return std::uniform_int_distribution(least, most)(engine); };
  Milp milp;
  const int integers = whole(1, 4);
  const int columns = integers + 2 * whole(0, 2);
  for (int j = 0; j < columns; ++j) {
    const bool integer = j < integers;
    milp.add_column(integer ? whole(-1, 0) : 0, integer || whole(0, 1) ? whole(1, 3) : kInfinity,
                    whole(-9, 9), integer);
    if (seed % 3 == 0 && whole(0, 1)) milp.quadratic.push_back({j, j, 0.5 * whole(1, 4)});
  }
  for (int j = integers; j < columns; j += 2) milp.pairs.push_back({{j, j + 1}, {0, 0}});
  for (int rows = whole(1, 4); rows > 0; --rows) {
    Cut row;
    for (int j = 0; j < columns; ++j) row.add(j, whole(-5, 7));
    const double side = whole(-2, 12);
    milp.rows.add(row.columns, row.values, whole(0, 3) == 0 ? side - whole(0, 3) : -kInfinity, side);
  }
  return milp;
}

// The optimum over all choices from `column` on; -inf if unbounded.
double enumerate(const Milp& milp, Lp& lp, int column) {
  if (column == milp.column_count()) {
    const LpStatus status = lp.solve();
    if (status == LpStatus::optimal) return lp.objective();
    return status == LpStatus::unbounded ? -kInfinity : kInfinity;
  }
  double best = kInfinity;
  if (milp.integer[column]) {
    for (int value = static_cast<int>(milp.lower[column]); value <= milp.upper[column]; ++value) {
      lp.set_column_bounds(column, value, value);
      best = std::min(best, enumerate(milp, lp, column + 1));
    }
    return best;
  }
  for (const int side : {0, 1}) {
    lp.set_column_bounds(column + side, 0, 0);
    lp.set_column_bounds(column + 1 - side, 0, milp.upper[column + 1 - side]);
    best = std::min(best, enumerate(milp, lp, column + 2));
  }
  return best;
}

void expect_optimum(Tree& tree) {
  Lp lp;
  lp.load(tree.milp());
  const double expected = enumerate(tree.milp(), lp, 0);
  Budget budget;
  const Outcome& outcome = tree.solve({}, budget);
  if (!std::isfinite(expected)) {
    EXPECT_EQ(outcome.status, expected > 0 ? Status::infeasible : Status::unbounded);
    return;
  }
  ASSERT_EQ(outcome.status, Status::optimal);
  EXPECT_NEAR(outcome.objective, expected, 2e-6);
  EXPECT_LE(outcome.bound, expected + 1e-9);
  EXPECT_LE(violation_at(tree.milp(), outcome.point), 1e-8);
  EXPECT_EQ(tree.solve({.cutoff = expected - 1e-3}, budget).status, Status::infeasible);
}

TEST(Tree, AgreesWithEnumerationAlsoAfterChanges) {
  for (unsigned seed = 0; seed < 1500; ++seed) {
    SCOPED_TRACE(seed);
    Tree tree(random_milp(seed));
    expect_optimum(tree);
    tree.set_row_bounds(0, -kInfinity, 3);
    tree.set_cost(0, 2.5);
    expect_optimum(tree);
  }
}

// Hard enough for dives and for the restart with general cuts.
TEST(Tree, AgreesWithDynamicProgrammingOnCorrelatedKnapsacks) {
  std::int64_t most_nodes = 0;
  for (unsigned seed = 0; seed < 10; ++seed) {
    std::mt19937 engine(seed);
    const int capacity = 9000;
    std::vector<double> best(capacity + 1, 0);
    Milp milp;
    Cut row;
    for (int j = 0; j < 35; ++j) {
      const int weight = std::uniform_int_distribution(100, 999)(engine);
      row.add(milp.add_column(0, 1, -weight - 100, true), weight);
      for (int room = capacity; room >= weight; --room)
        best[room] = std::max(best[room], best[room - weight] + weight + 100);
    }
    milp.rows.add(row.columns, row.values, -kInfinity, capacity);
    Tree tree(milp);
    Budget budget;
    EXPECT_EQ(tree.solve({}, budget).objective, -best[capacity]);
    TreeHooks hooks;  // which keep the tree from solving it as a knapsack
    EXPECT_EQ(tree.solve({}, budget, &hooks).objective, -best[capacity]);
    most_nodes = std::max(most_nodes, tree.nodes());
    const Outcome& early = tree.solve({.node_limit = 5}, budget, &hooks);
    EXPECT_LE(early.bound, -best[capacity]);
  }
  EXPECT_GT(most_nodes, 1000);
}

TEST(Tree, EnforcesLazyCuts) {
  struct Disc : TreeHooks {
    Verdict check(NodeSolver& node, std::span<const double> x) override {
      const double norm = std::hypot(x[0], x[1]);
      if (norm <= 7.5) return Verdict::accept;
      node.add_cut({{0, 1}, {x[0] / norm, x[1] / norm}, -kInfinity, 7.5}, CutScope::permanent);
      return Verdict::reject;
    }
  } disc;
  Milp milp;
  milp.add_column(0, 10, -2, true);
  milp.add_column(0, 10, -3, true);
  Tree tree(milp);
  Budget budget;
  EXPECT_EQ(tree.solve({}, budget, &disc).objective, -26);
}

TEST(Tree, DoesNotRoundAwayAFractionUnderALargeCoefficient) {
  Milp milp;
  milp.add_column(0, 1, 5, true);
  milp.add_column(0, 1, -1, false);
  milp.rows.add(std::vector{0, 1}, std::vector{-1e8, 1.0}, -kInfinity, 0);
  Tree tree(milp);
  Budget budget;
  EXPECT_NEAR(tree.solve({}, budget).objective, 0, 1e-7);
}

TEST(Tree, ProvesALargeSparseProblemUnbounded) {
  Milp milp;
  for (int j = 0; j < 800; ++j) milp.add_column(0, kInfinity, j == 0 ? -1000 : 1, false);
  for (int j = 1; j < 800; ++j) milp.rows.add(std::vector{j - 1, j}, std::vector{1.0, -1.0}, -kInfinity, 1);
  Tree tree(milp);
  Budget budget;
  EXPECT_EQ(tree.solve({}, budget).status, Status::unbounded);
}

TEST(FromProblem, TreatsFixedUnknownsAsConstants) {
  Graph graph;
  const NodeId x = graph.new_variable();
  const NodeId y = graph.new_variable();
  const NodeId objective = graph.subtract(graph.power(y, 2), graph.product(graph.power(x, 3), y));
  Problem problem{.graph = &graph, .unknowns = {{1, 0, 9, true}, {0, 2, 2}}, .objective = objective};
  Budget budget;
  EXPECT_EQ(solve_as_milp(problem, {}, budget).value_or(Outcome{}).objective, -16);
  problem.unknowns[1].lower = 1;
  EXPECT_FALSE(as_milp(problem, budget));
}

TEST(FromProblem, TellsSemidefiniteFromIndefinite) {
  Budget budget;
  EXPECT_TRUE(is_convex(std::vector<QuadraticCost>{{0, 0, 1}, {0, 1, 2}, {1, 1, 1}}, budget));
  EXPECT_FALSE(is_convex(std::vector<QuadraticCost>{{0, 0, 1}, {0, 1, 2.000001}, {1, 1, 1}}, budget));
  EXPECT_FALSE(is_convex(std::vector<QuadraticCost>{{0, 0, 1}, {0, 1, 1e-9}}, budget));
}

}  // namespace
}  // namespace stackel
