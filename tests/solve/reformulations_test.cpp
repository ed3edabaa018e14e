// The presolve and the splitting into parts, on models whose answers are known.
#include <gtest/gtest.h>

#include <algorithm>
#include <string>

#include "stackel/stackel.h"

namespace stackel {
namespace {

bool did(const std::vector<std::string>& steps, const std::string& words) {
  return std::ranges::any_of(steps,
                             [&](const std::string& step) { return step.find(words) != std::string::npos; });
}

/// Solves with and without reformulations, and returns the first result.
Result expect_both(const std::string& text, double optimum) {
  const Model model = parse(text);
  Result result = model.solve();
  for (const Result& each : {result, model.solve({.reformulate = false})}) {
    EXPECT_EQ(each.status, Status::optimal) << each.message;
    EXPECT_NEAR(each.objective.value_or(infinity), optimum, 2e-4 * (1 + std::abs(optimum)));
  }
  EXPECT_EQ(describe(model).reformulations, result.reformulations);
  return result;
}

TEST(Presolve, ALeadersRowNeverRestrictsAFollower) {
  const Result result = expect_both(
      "var x >= 0, <= 10; maximize F: x; s.t. cap: y <= 3;"
      "follower { var y >= 0; maximize f: y; s.t. own: y <= x; s.t. loose: 2*y <= 2*x + 1; }",
      3);
  EXPECT_FALSE(did(result.reformulations, "'cap'"));
  EXPECT_TRUE(did(result.reformulations, "parallel constraints: 'loose'"));
}

TEST(Presolve, ARowKeepsItsDual) {
  const Result result = expect_both(
      "var x >= 1, <= 4; maximize F: cap.dual;"
      "follower { var y >= 0; maximize f: x*y; s.t. cap: y <= 2; s.t. wide: y <= 5; }",
      4);
  EXPECT_TRUE(did(result.reformulations, "bounds: 'wide'."));
  EXPECT_NEAR(result["cap.dual"], 4, 1e-6);
}

TEST(Presolve, RemovedVariablesGetTheirValues) {
  const Result result = expect_both(
      "var x >= 0, <= 5; var rate >= 2, <= 2; var cost; minimize F: cost; s.t. c: cost = (x - 3)^2 + rate*y;"
      "follower { var y; var loss; minimize f: loss; s.t. l: loss >= (y - x)^2; s.t. b: 0 <= y <= 9; }",
      5);
  EXPECT_TRUE(did(result.reformulations, "fixed values: 'rate'"));
  EXPECT_TRUE(did(result.reformulations, "definitions: 'loss' and 'cost'"));
  EXPECT_EQ(result["rate"], 2);
  EXPECT_NEAR(result["cost"], 5, 1e-3);
  EXPECT_NEAR(result["loss"], 0, 1e-6);
}

TEST(Presolve, AVariableWhoseBoundMayBindStays) {
  const Result result = expect_both(
      "var x >= 0, <= 4; maximize F: y - x/10;"
      "follower { var y >= 0, <= 9; var rest >= 1; maximize f: y; s.t. c: rest + y = x; }",
      2.6);
  EXPECT_FALSE(did(result.reformulations, "definitions"));
}

TEST(Presolve, PaperPresetsGetTheModelAsWritten) {
  const Model model = parse(
      "var x >= 0, <= 1; minimize F: x + y; follower { var y >= -2, <= 2; minimize f: -y^2; s.t. c: y <= 1; "
      "}");
  EXPECT_FALSE(model.solve({.method = Method::sandwich}).reformulations.empty());
  EXPECT_TRUE(model.solve({.method = Method::sandwich_2020}).reformulations.empty());
}

constexpr const char* kWells =
    "var x{1..12} >= -2, <= 2; minimize F: sum{i in 1..12} (x[i] - 0.5)^2 + sum{i in 1..12} y[i];"
    "follower { var y{1..12} >= -1, <= 1; minimize f: sum{i in 1..12} (x[i]*y[i] - y[i]^2); }";

TEST(Parts, AreSolvedAloneAndReportedAsOne) {
  for (const int threads : {1, 2}) {
    const Result result = parse(kWells).solve({.threads = threads, .threads_after = 0});
    ASSERT_EQ(result.status, Status::optimal);
    EXPECT_TRUE(did(result.reformulations, "12 independent parts"));
    EXPECT_NEAR(result.objective.value_or(0), -12, 2e-3);
    ASSERT_EQ(result.followers.size(), 1U);
    EXPECT_NEAR(result.followers[0].objective.value_or(0), -18, 0.1);
    EXPECT_EQ(result.variables.size(), 24U);
  }
}

TEST(Parts, KeepAValidBoundAtALimit) {
  const Result result = parse(kWells).solve({.node_limit = 3});
  EXPECT_EQ(result.status, Status::limit);
  EXPECT_EQ(result.stop_reason, StopReason::node_limit);
  EXPECT_LE(result.bound.value_or(-infinity), -12);
}

TEST(Parts, CloseTheGapOfASumThatCancels) {
  const Result result = parse(
                            "var a >= 0, <= 9; var b >= 0, <= 9; var c >= 0, <= 9; var d >= 0, <= 9;"
                            "minimize F: 1000*(sin(a)*cos(b) + 3*a/(1 + b^2)*(a - 1)^2) + 1000*exp(sin(c*d) "
                            "+ 1) - 68; s.t. r: c + d >= 1;")
                            .solve();
  ASSERT_EQ(result.status, Status::optimal);
  EXPECT_TRUE(did(result.reformulations, "2 independent parts"));
  const double objective = result.objective.value_or(infinity);
  EXPECT_LE(objective - result.bound.value_or(-infinity), 1e-4 * std::max(1.0, std::abs(objective)) * 1.01);
  EXPECT_LT(std::abs(objective), 10);
}

TEST(Parts, OneInfeasibleOutweighsOneUnbounded) {
  const std::string text = "var a; var b; var c >= 0; var d >= 0; minimize F: a + c; s.t. r: a + b <= 1;";
  EXPECT_EQ(parse(text + "s.t. s: c + 2*d <= 1;").solve().status, Status::unbounded);
  EXPECT_EQ(parse(text + "s.t. s: c + 2*d <= -1;").solve().status, Status::infeasible);
}

TEST(Parts, ShareAScenarioSetAndReportWholeScenarios) {
  const Result result = expect_both(
      "var a >= 0, <= 9; var b >= 0, <= 9; minimize F: a + b;"
      "forall { var u >= 0, <= 2; var v >= 0, <= 3; s.t. p: a >= u^2; s.t. q: b >= v; }",
      7);
  EXPECT_TRUE(did(result.reformulations, "2 independent parts"));
  ASSERT_FALSE(result.scenarios.empty());
  for (const Scenario& scenario : result.scenarios) EXPECT_EQ(scenario.values.size(), 2U);
}

TEST(Parts, MayBeLeftWithoutVariables) {
  expect_both("var g >= 1, <= 1; minimize F: g; forall { var u >= 0, <= 1; s.t. r: g <= 5; }", 1);
  expect_both("var g >= 1, <= 1; minimize F: g + y; follower { var y >= 2, <= 2; minimize f: g*y; }", 3);
  expect_both(
      "var a >= 0, <= 3; var b >= 0, <= 3; minimize F: a + b;"
      "forall { var u >= 0, <= 1; s.t. p: a >= u; s.t. q: b >= u; s.t. r: 0*u*a <= 5; }",
      2);
}

TEST(Parts, GiveAFollowersPiecesNoWiderToleranceThanTheWhole) {
  const Result result =
      parse(
          "var a >= 0, <= 1; var b >= 0, <= 2; maximize F: 0.5*b - (y - 1e8) + a;"
          "follower { var y >= 1e8, <= 1e8 + 1; var z >= 1e8, <= 1e8 + 2; maximize f: z - y;"
          "  s.t. p: (y - 1e8)^2 <= a + 1; s.t. q: -3*b + 2*log(z - 1e8 + 1) - 2*(z - 1e8) >= -1; }")
          .solve({.node_limit = 200});
  EXPECT_NE(result.status, Status::error) << result.message;
  EXPECT_GE(result.bound.value_or(0), 1 + 1.0 / 6 - 1e-6);
}

TEST(Parts, AnEmptyScenarioSetFreesAllRows) {
  expect_both(
      "var a >= 0, <= 9; var b >= 0, <= 9; minimize F: a + 0.1*b;"
      "forall { var u >= 0, <= 2; var v >= 0, <= 3; where w: v >= b; s.t. p: a >= 5 + u; s.t. q: b >= v - 9; "
      "}",
      0.3);
}

TEST(Parts, AFollowerSplitsUnderOneLeader) {
  const Result result =
      parse(
          "var x >= -1, <= 1; minimize F: (x - 0.3)^2 + sum{i in 1..10} y[i];"
          "follower { var y{1..10} >= -1, <= 1; minimize f: sum{i in 1..10} (x*y[i] - i*y[i]^2); }")
          .solve();
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_TRUE(did(result.reformulations, "'follower' into 10 independent pieces"));
  EXPECT_NEAR(result.objective.value_or(0), -10, 2e-3);
}

TEST(Parts, ArePrintedInTheWrittenUnits) {
  const std::vector<Model> parts =
      reformulate(parse("var a >= 0, <= 3e6; var b >= 0, <= 2e6; var c >= 0, <= 1e-5; var d >= 0, <= 1e-5; "
                        "maximize F: 1e-12*(a + b) + c/10 + 7;"
                        "s.t. r: a + 2*b <= 4e6; s.t. t: b - a <= 1e6; s.t. s: c*d >= 4e-11;"));
  ASSERT_EQ(parts.size(), 2U);
  EXPECT_EQ(parts[0].variable("a").upper(), 3e6);
  EXPECT_NE(to_mod(parts[0]).find("1e-12"), std::string::npos) << to_mod(parts[0]);
  EXPECT_NEAR(parts[0].solve({.rel_gap = 0}).objective.value_or(0), 7 + 3.5e-6, 1e-9);
  EXPECT_NEAR(parts[1].solve().objective.value_or(0), 1e-6, 1e-9);
}

TEST(Evaluator, GivesAFormulasValueAtTheResult) {
  Model model;
  const Var x = model.var("x", 2, 5);
  model.minimize(x);
  const Model copy = model.clone();
  Evaluator value(model, model.solve());
  EXPECT_EQ(value(Expr(1).add_term(3, x * x)), 13);
  EXPECT_THROW(value(copy.variable("x")), InputError);
  EXPECT_THROW(value(model.var("late")), InputError);
  EXPECT_EQ(copy.variable_count(), 1U);
}

}  // namespace
}  // namespace stackel
