#include "nested/examples.h"

namespace stackel {
namespace {

TEST(Hybrid, SolvesPlainAndMinMaxProblems) {
  for (const char* kind : {"sip/watson", "sip/mitsos", "sip/cheb", "sip/design_centring", "minmax/"}) {
    for (const Reference& row : references("semi_infinite", kind))
      expect_agreement(read(row.path).solve(), row);
  }
}

TEST(Hybrid, SolvesProblemsWithMovingSetsOrRecourse) {
  for (const char* kind : {"design_disc", "jongen", "lemonidis", "stuber", "hen_", "integer_recourse"}) {
    for (const Reference& row : references("semi_infinite", kind))
      expect_agreement(read(row.path).solve(), row);
  }
}

TEST(Hybrid, SolvesTheTrapsWithAndWithoutLocalSearch) {
  for (const bool local : {true, false}) {
    const Options options{.hybrid = {.local_scenario_search = local}};
    for (const Reference& row : references("traps", "for-hybrid"))
      expect_agreement(read(row.path).solve(options), row);
  }
}

TEST(Hybrid, StoppedRunsKeepValidBounds) {
  for (const char* kind : {"design_ellipse", "minmaxmin"}) {
    for (const Reference& row : references("semi_infinite", kind))
      expect_agreement(read(row.path).solve({.node_limit = 1}), row, true);
  }
}

TEST(Hybrid, ReportsTheBindingScenarioAndItsRecourse) {
  const Result result =
      read(problem_path("semi_infinite/esip/reactor_cooler_2.mod")).solve({.rel_gap = 1e-3});
  ASSERT_EQ(result.status, Status::optimal);
  EXPECT_NEAR(result.objective.value_or(0), 9855.95, 10);
  ASSERT_FALSE(result.scenarios.empty());
  EXPECT_EQ(result.scenarios[0].values.at(0).name, "kR");
  EXPECT_NEAR(result.scenarios[0].values[0].value, 9.5, 1e-6);
  EXPECT_EQ(result.scenarios[0].recourse.size(), 10);  // the eliminated variables too
  EXPECT_GE(result.scenarios[0].margin, 0);
}

TEST(Hybrid, TakesIntegersAndSeveralBlocks) {
  expect_optimum(
      "var n integer >= 0, <= 10; var x >= 0, <= 10; maximize F: n + x;"
      "forall { var k integer >= 0, <= 10; where w: k <= n; s.t. g: k^2 <= 20; }"
      "forall { var y >= 0, <= 1; s.t. a: x*y <= 3; s.t. b: x + y >= 1; }",
      7);
  expect_optimum(
      "var x >= 0, <= 9; minimize F: x; forall { var k integer >= 1, <= 5;"
      "exists { var a integer >= 0, <= 9; var b integer >= 0, <= 9; s.t. split: a + b = k; s.t. fit: max(a, "
      "b) <= x; } }",
      3);
}

TEST(Hybrid, TakesConditionsWithRecourse) {
  expect_optimum(
      "var x >= 0, <= 5; minimize F: x; forall { var a >= -1, <= 1; var b >= -1, <= 1; where disc: a^2 + b^2 "
      "<= 1;"
      "exists { var z >= -5, <= 5; s.t. serve: z >= a + b; s.t. fit: z <= x; } }",
      std::sqrt(2.0));
  expect_optimum(
      "var r >= 0, <= 3; maximize F: r; forall { var y >= -3, <= 3; where near: -r <= y; where far: y <= r;"
      "exists { var z >= -1, <= 1; s.t. state: z^3 + z = y; } }",
      2);
}

// Each scenario is a disjunction with a copy of z. The optimum is from a fine grid, with the best z in closed
// form.
TEST(Hybrid, TakesManyAvoidableScenariosWithRecourse) {
  expect_optimum(
      "var x >= -2, <= 2; minimize F: -3 + 1.3*x^2 + 1.4*abs(x - 0.3)*sqrt(x + 2) - 2*x^3*sin(2*x);"
      "forall { var y >= 0, <= 2; where w: 0.6*x^2 + 0.4*y^2 <= 2;"
      "exists { var z >= -2, <= 1; s.t. g: 1 - 0.8*abs(x - 0.3) + 2*y^2 + 0.7*z + 1.8*y*z^2 <= 0; } }",
      6.33474);
}

TEST(Hybrid, AConstraintMustBeDefinedInEveryScenario) {
  expect_optimum("var x >= 0, <= 5; minimize F: x; forall { var y >= 0, <= 2; s.t. g: sqrt(x - y) <= 10; }",
                 2);
}

TEST(Hybrid, APoleIsNoScenarioToMeet) {
  const std::string scenarios = "var x integer >= 0, <= 5; minimize F: x; forall { var y integer >= 0, <= 3;";
  expect_optimum(scenarios + "s.t. g: 1/(x - y) <= 2; }", 4);
  expect_optimum(scenarios + "s.t. g: log(x - y) <= 2; }", 4);
  expect_optimum(scenarios + "where w: y >= 1; s.t. g: 2/y <= x; }", 2);
  EXPECT_EQ(parse(scenarios + "s.t. g: 1/y <= x; }").solve().status, Status::infeasible);
  expect_optimum("var x >= 0, <= 5; minimize F: x; forall { var y >= 0, <= 1; s.t. g: log(x - y) <= 10; }",
                 1);
  expect_optimum(
      "var x >= 0, <= 5; minimize F: x; forall { var y >= 0, <= 1;"
      "exists { var z >= 1, <= 2; s.t. g: sqrt(x - y - z) <= 9; } }",
      2);
}

TEST(Hybrid, AnOverflowIsNoPole) {
  expect_optimum(
      "var x >= 0, <= 5; minimize F: x; forall { var y >= 0, <= 1000; s.t. g: y/1000 - 1/(1 + exp(y)) <= x; "
      "}",
      1);
}

TEST(Hybrid, AnEmptySetOfScenariosRequiresNothing) {
  for (const std::string block :
       {"var y >= 1, <= 0; s.t. g: y <= x - 9;", "var y integer >= 0.2, <= 0.8; s.t. g: y <= x - 9;",
        "var y integer >= 0.2, <= 0.8; exists { var z >= 0, <= 1; s.t. g: y + z <= x - 9; }",
        "var y >= 0, <= 1; where e: y = 0; where w: y >= 1; s.t. g: log(y) <= x;"}) {
    expect_optimum("var x >= 0, <= 5; minimize F: x; forall {" + block + "}", 0);
  }
}

TEST(Hybrid, AMovingScenarioKeepsItsBoundsWhenTheDesignHasNone) {
  expect_optimum(
      "var r >= 0; minimize F: (r - 0.9)^2; forall { var y >= 0; where w: y <= r - 0.5; s.t. g: y <= -1; }",
      0.16);
  expect_optimum(
      "var x >= 0; var t; minimize F: t; forall { var y >= 0, <= 3000;"
      "s.t. g: 0.01*x - (y - x + 0.5)^2 <= t; s.t. h: x <= y + 3000; }",
      -0.25);
  expect_optimum(
      "var r >= 0; maximize F: r; forall { var y; var z; where w: y^2 + z^2 <= r^2;"
      "s.t. g: 0.6*y + 0.8*z <= 1; }",
      1);
}

TEST(Hybrid, TakesConditionsWithoutRoom) {
  const std::string integers = "var x integer >= 0, <= 9; maximize F: x; forall { var y integer >= 0, <= 9;";
  expect_optimum(integers + "where w: 0.5*y <= 0.25*x; s.t. g: y <= 2; }", 5);
  expect_optimum(integers + "where w: y^2 <= x^2; s.t. g: y <= 2; }", 2);
  expect_optimum(
      "var x >= 0, <= 9; maximize F: x; forall { var y >= -5, <= 5; var z >= -5, <= 5;"
      "where w: y^2 + z^2 = x; where v: 2*y^2 + 2*z^2 = 2*x; s.t. g: y + z <= 2; }",
      2);
}

TEST(Hybrid, IgnoresTheScaleOfACondition) {
  const auto solve_scaled = [](const std::string& factor) {
    return parse("var x >= 0, <= 2; maximize F: x; forall { var y >= -2, <= 2; where w: " + factor +
                 "*(y^2 - x) <= 0; s.t. g: y + x <= 2; }")
        .solve();
  };
  expect_agreement(solve_scaled("1e-5"), {"small", -1, "optimal", 1});
  EXPECT_EQ(to_json(Result{.variables = solve_scaled("65536").variables}),
            to_json(Result{.variables = solve_scaled("1").variables}));
}

// The worst scenario has w = 0, so z = sqrt(0.25 + 0.1 x), and x = 1 is best.
TEST(Hybrid, KeepsTheSmallTermsOfAConditionBesideALargeOne) {
  for (const std::string factor : {"1e6", "1e12"}) {
    const Result result =
        parse(
            "var x >= 0, <= 1; var z >= 0, <= 2; minimize F: z - 0.5*x; forall { var y >= 0, <= 1;"
            "var w >= 0, <= 1; where c: y^2 + " +
            factor + "*w <= 0.25 + 0.1*x; s.t. g: y + w <= z; }")
            .solve();
    expect_agreement(result, {factor, 1, "optimal", std::sqrt(0.35) - 0.5});
  }
}

// Moving a scenario onto its conditions can leave it a last digit outside, where the root is undefined.
TEST(Hybrid, TrustsNoScenarioThatRoundingPutsOutsideADomain) {
  const std::string head =
      "var x >= -1000, <= 1000; s.t. a: x >= 0; s.t. b: x <= 1; minimize F: -2*x;"
      "forall { var y >= -1000, <= 1000; where low: y >= -2; where high: y <= 1;"
      "where w: -0.4*(y - 0.5*x + 0.5) - 2*(1/(x + 1))*y - 3.5 <= 0;"
      "exists { var z >= -1000, <= 1000; s.t. c: z >= -2; s.t. d: z <= 2;"
      "s.t. e: 2*(z + 1)*exp(0.5*x) - 0.9*tanh(x - 0.25) - 1.1*sin(2*x)*x - 10.5 <= 0;"
      "s.t. g: 1.9*log(z + 3) + 1.7*x*exp(0.5*y) - 2.75 <= ";
  for (const char* root : {"2*sqrt(y + 2)*x", "2*sqrt((y + 2)*exp(z))*x"})
    expect_agreement(parse(head + root + "; } }").solve({.node_limit = 3}), {root, 1, "optimal", -2}, true);
}

TEST(Hybrid, EndsWithoutAStrictlyFeasiblePoint) {
  const Result result = parse(
                            "var a >= -5, <= 5; var b >= -5, <= 5; minimize F: a + b;"
                            "forall { var y >= 0, <= 1; s.t. fit: a + b*y = 0.1 + 0.3*y; }")
                            .solve();
  expect_agreement(result, {"an identity", 1, "optimal", 0.4}, true);
  EXPECT_TRUE(result.status == Status::optimal || result.stop_reason == StopReason::stalled);
}

TEST(Hybrid, NamesTheScenarioThatFails) {
  EXPECT_NE(read(problem_path("traps/esip_no_recourse.mod")).solve().message.find("y = 1.1"),
            std::string::npos);
  const Verification spike = verify(read(problem_path("traps/sip_narrow_spike.mod")), {{"x", 1.5}});
  EXPECT_EQ(spike.verdict, Verification::Verdict::infeasible);
  EXPECT_NE(spike.faults.at(0).find("y = 0.31234"), std::string::npos);
}

}  // namespace
}  // namespace stackel
