// Quadratic problems whose products become rows, against enumeration.

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "model/algebra.h"
#include "single_level/milp/product_problem.h"

namespace stackel {
namespace {

// Small integers, and two continuous unknowns that occur in the objective alone, linearly in each.
Problem quadratic_problem(unsigned seed, Graph& graph) {
  std::mt19937 engine(seed);
  const auto whole = [&](int least, int most) { return std::uniform_int_distribution(least, most)(engine); };
  Problem problem{.graph = &graph};
  graph.new_variable();  // which is not among the unknowns
  for (int k = 0; k < 6; ++k) {
    const double unit = k < 4 ? 1 : 0.3;
    const int lower = whole(-3, 2);
    problem.unknowns.push_back(
        {graph.variable_count(), unit * lower, unit * (lower + whole(k == 0 ? 1 : 0, 5)), k < 4});
    graph.new_variable();
  }
  const auto formula = [&](int count, double unit) {
    std::vector<Term> terms;
    for (int k = 0; k < 5; ++k) {
      const int first = whole(1, count);
      const int second = whole(1, count);
      terms.push_back({graph.variable(first), unit * whole(-5, 5)});
      if (first != second || first <= 4)
        terms.push_back({graph.product(graph.variable(first), graph.variable(second)), unit * whole(-5, 5)});
    }
    return graph.sum(terms);
  };
  problem.objective = formula(6, 1);
  for (int rows = whole(0, 3); rows > 0; --rows) {
    const double unit = std::array{1.0, 0.1, 1e3}[seed % 3];
    problem.rows.push_back(
        {formula(4, unit), whole(0, 2) == 0 ? unit * whole(-9, 0) : -kInfinity, unit * whole(0, 9)});
  }
  return problem;
}

double value_of(const Problem& problem, const std::vector<double>& point) {
  for (const Row& row : problem.rows) {
    const double value = value_at(*problem.graph, row.body, point);
    if (value < row.lower - 1e-7 || value > row.upper + 1e-7) return kInfinity;
  }
  return value_at(*problem.graph, problem.objective, point);
}

double least_from(const Problem& problem, std::vector<double>& point, std::size_t position) {
  if (position == problem.unknowns.size()) return value_of(problem, point);
  const Unknown& unknown = problem.unknowns[position];
  const int steps = unknown.integer ? static_cast<int>(unknown.upper - unknown.lower) : 1;
  double least = kInfinity;
  for (int k = 0; k <= steps; ++k) {
    point[unknown.index] = unknown.lower + k * (unknown.integer ? 1 : unknown.upper - unknown.lower);
    least = std::min(least, least_from(problem, point, position + 1));
  }
  return least;
}

TEST(Products, AgreeWithEnumeration) {
  const char* factor = std::getenv("STACKEL_SEEDS");
  const int cases = 200 * (factor != nullptr ? std::atoi(factor) : 1);
  int solved = 0;
  for (int seed = 0; seed < cases; ++seed) {
    Graph graph;
    const Problem problem = quadratic_problem(seed, graph);
    Budget budget;
    std::optional<Outcome> outcome = solve_products_as_milp(problem, {}, budget);
    if (!outcome) continue;
    ++solved;
    std::vector<double> point(7);
    const double optimum = least_from(problem, point, 0);
    ASSERT_EQ(outcome->status, optimum < kInfinity ? Status::optimal : Status::infeasible) << seed;
    if (!outcome->has_point()) continue;
    EXPECT_NEAR(outcome->objective, optimum, 1e-5) << seed;
    outcome->point.insert(outcome->point.begin(), 0);
    EXPECT_NEAR(value_of(problem, outcome->point), optimum, 1e-5) << seed;
  }
  EXPECT_GT(solved, 0.8 * cases);
}

TEST(Products, LeaveAFactorInsideItsBoundsIfTwoFormulasHoldIt) {
  Graph graph;
  const NodeId x = graph.new_variable();
  const NodeId y = graph.new_variable();
  const NodeId z = graph.new_variable();
  const Problem problem{&graph,
                        {{0, 0, 1}, {1, 0, 1}, {2, 0, 1, true}},
                        graph.subtract(z, graph.product(x, y)),
                        {{graph.add(x, y), -kInfinity, 1}}};
  Budget budget;
  EXPECT_FALSE(solve_products_as_milp(problem, {}, budget));
}

}  // namespace
}  // namespace stackel
