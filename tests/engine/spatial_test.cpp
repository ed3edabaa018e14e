#include "single_level/spatial/spatial.h"

#include <gtest/gtest.h>

#include "engine/random_formula.h"
#include "model/algebra.h"
#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

Result solve_text(const std::string& text, Options options = {}) {
  options.method = Method::spatial;
  return parse(text).solve(options);
}

void expect_optimum(const std::string& text, double optimum) {
  const Result result = solve_text(text);
  ASSERT_EQ(result.status, Status::optimal) << text << result.message;
  EXPECT_NEAR(result.objective.value_or(kInfinity), optimum, 2e-4 * std::max(1.0, std::abs(optimum))) << text;
}

TEST(Spatial, SolvesKnownProblems) {
  expect_optimum(
      "var x >= -3, <= 3; var y >= -2, <= 2; minimize camel: (4 - 2.1*x^2 + x^4/3)*x^2 + x*y + (4*y^2 - "
      "4)*y^2;",
      -1.0316285);
  expect_optimum(
      "var x{1..4} >= 1, <= 5; minimize f: x[1]*x[4]*(x[1] + x[2] + x[3]) + x[3];"
      "s.t. a: prod {i in 1..4} x[i] >= 25; s.t. b: sum {i in 1..4} x[i]^2 = 40;",
      17.0140173);
  expect_optimum("var x >= 2.7, <= 7.5; minimize f: sin(x) + sin(10*x/3);", -1.8995993);
  expect_optimum(
      "var n integer >= 1, <= 60; var d integer >= 1, <= 60; minimize f: 1000*abs(n/d - 3.14159265);",
      1.2644929);
  expect_optimum("var x >= -2, <= 2; var y >= -2, <= 2; maximize f: min(x, y) - max(x - y, 1 - x*y);", 2);
  expect_optimum("var x; var y; minimize f: (x - 3)^2 + (y + 1)^2; s.t. c: x*y >= 1;", 1.7579307);
  expect_optimum("var x >= -1, <= 1; minimize f: x^2; s.t. c: 1/x <= -2;", 0);
}

TEST(Spatial, BoundsPolynomialsOfFreeVariables) {
  expect_optimum("var x; minimize f: x^4 - 3*x^3 + 2;", -6.54296875);
  expect_optimum("var x; var y >= -5, <= 5; minimize f: 2*x^2 - 1.05*x^4 + x^6/6 - x*y + y^2;", 0);
}

TEST(Spatial, FindsNoOptimumOnASteepEndlessDescent) {
  for (const char* text : {"var y >= 30; minimize f: y - exp(y);", "var y <= -1e7; minimize f: y^3 - 3*y;"}) {
    const Result result = solve_text(text, {.node_limit = 200});
    EXPECT_TRUE(result.status == Status::limit || result.status == Status::unbounded) << text;
    EXPECT_FALSE(result.bound) << text;
  }
}

TEST(Spatial, TakesExtremeValues) {
  expect_optimum("var y >= 100, <= 200; maximize f: exp(y) - y;", std::exp(200));
  expect_optimum("var y; var z; minimize f: (y - 1e8)^2 + (z - y)^2;", 0);
  expect_optimum("var y >= 0; minimize f: y*log(y);", -std::exp(-1));
  expect_optimum(
      "var p{1..3} >= 0; maximize f: -sum {i in 1..3} p[i]*log(p[i]); s.t. c: sum {i in 1..3} p[i] = 1;",
      std::log(3));
}

TEST(Spatial, TellsInfeasibleFromUnbounded) {
  const Result conflict = solve_text(
      "var x; var y; var z >= 0; minimize f: x; s.t. disc: x^2 + y^2 <= 1; s.t. idle: z <= 3; s.t. far: x*y "
      ">= 1;");
  EXPECT_EQ(conflict.status, Status::infeasible);
  EXPECT_EQ(conflict.message,
            "The constraints 'disc' and 'far' cannot hold together within the variables' bounds.");
  EXPECT_EQ(solve_text("var x >= 0, <= 1; var t; minimize f: t; s.t. c: t <= exp(x);").status,
            Status::unbounded);
  const Result pole = solve_text("var x >= 0, <= 1; minimize f: -1/x;");
  EXPECT_EQ(pole.status, Status::limit);
  EXPECT_FALSE(pole.bound.has_value());
}

TEST(Spatial, AcceptsDecimalsThatMeetExactly) {
  expect_optimum("var n integer >= 3, <= 9; minimize f: n^3; s.t. c: 0.1*n <= 0.3;", 27);
}

TEST(Spatial, LimitsLeaveAValidBound) {
  const std::string text =
      "var x{1..6} >= -3, <= 3; minimize f: sum {i in 1..5} sin(3*x[i]*x[i + 1]) + 0.1*sum {i in 1..6} "
      "x[i]^2;";
  const Result stopped = solve_text(text, {.node_limit = 3});
  EXPECT_EQ(stopped.status, Status::limit);
  EXPECT_EQ(stopped.stop_reason, StopReason::node_limit);
  EXPECT_LE(stopped.bound.value_or(kInfinity), -4.6);
  const std::atomic<bool> interrupt = true;
  EXPECT_EQ(solve_text(text, {.interrupt = &interrupt}).stop_reason, StopReason::interrupted);
}

TEST(Spatial, BranchesOnDisjunctionsWhoseOtherSideIsUndefined) {
  Graph graph;
  const NodeId x = graph.new_variable();
  const Problem problem{&graph,
                        {{0, -2, 3}},
                        graph.power(graph.affine(1, x, 0.5), 2),
                        {},
                        {{{{{graph.unary(Op::log, x), 0.5, kInfinity}}}, {{{x, -kInfinity, -1}}}}}};
  Budget budget;
  const Outcome outcome = Spatial(problem).solve({}, budget);
  EXPECT_EQ(outcome.status, Status::optimal);
  EXPECT_NEAR(outcome.objective, 0.25, 1e-6);
}

// The best sampled point is watched at every node, and no bound may pass it.
TEST(Spatial, NeverLosesASampledPoint) {
  int solved = 0;
  for (unsigned seed = 0; seed < 400; ++seed) {
    RandomFormulas random(seed, 2);
    const Problem problem{&random.graph,
                          {{0, -2, 3, seed % 4 == 0}, {1, -1.5, 2}},
                          random.formula(3),
                          {{random.formula(2), -kInfinity, 0.5}}};
    std::vector<double> best;
    double least = kInfinity;
    for (int sample = 0; sample < 200; ++sample) {
      const double first = random.inside({-2, 3});
      const std::vector<double> point = {seed % 4 == 0 ? std::round(first) : first, random.inside({-1.5, 2})};
      const double value = value_at(random.graph, problem.objective, point);
      if (!(std::abs(value) < 1e6 && value < least &&
            value_at(random.graph, problem.rows[0].body, point) < 0.499))
        continue;
      least = value;
      best = point;
    }
    Budget budget;
    Spatial spatial(problem);
    const Query query{.abs_gap = 1e-4, .node_limit = 200};
    const Outcome outcome = spatial.solve(spatial.box(), query, budget, {.known_optimum = best});
    ASSERT_LE(outcome.bound, least + 1e-9) << "seed " << seed;
    ASSERT_LE(spatial.solve(query, budget).bound, least + 1e-9) << "seed " << seed;
    solved += static_cast<int>(outcome.status != Status::limit);
  }
  EXPECT_GT(solved, 250);
}

}  // namespace
}  // namespace stackel
