// Small models whose answers once depended on their units, with the right values.
#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "stackel/error.h"
#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

void expect_optimum(const std::string& text, double value, Method method = Method::automatic) {
  SCOPED_TRACE(text);
  const Result result = parse(text).solve({.method = method, .node_limit = 20000, .threads = 1});
  ASSERT_EQ(result.status, Status::optimal) << result.message;
  EXPECT_NEAR(result.objective.value_or(NAN), value, 2e-4 * (value == 0 ? 1 : std::abs(value)));
}

TEST(Units, AFollowersObjectiveMayBeTinyOrHaveAnOffset) {
  const std::string kinked = "(abs(y - x) + abs(y - 1) + abs(y - 9))";
  for (const std::string& objective :
       {"1e-6*" + kinked, "1e-12*" + kinked, "1e9 + " + kinked, "1e9*x + " + kinked,
        "(x + 1)*(1e9 + " + kinked + ")", "1e9*" + kinked}) {
    expect_optimum(
        "var x >= 0, <= 10; minimize F: (x - 7)^2 + (y - 3)^2;"
        "follower { var y >= 0, <= 10; minimize f: " +
            objective + "; }",
        8);
  }
  expect_optimum(
      "var Rs >= 1e3, <= 2e3; maximize F: RL/1e3 - Rs/2e3;"
      "follower { var RL >= 0, <= 1e5; maximize P: 0.01^2*RL/(Rs + RL)^2; }",
      1);
  expect_optimum(
      "var p >= 1, <= 5; maximize F: p*q;"
      "follower { var q >= 0, <= 100; maximize f: 1e9 + log(1 + q)/(1 + p*q); }",
      3.480471102);
}

TEST(Units, DroppedTermsKeepTheirDomainAndAreReported) {
  const Result result = parse(
                            "var x >= -1, <= 1; minimize F: x + y;"
                            "follower { var y >= 1, <= 2; maximize f: 1e6*sqrt(x) + 1e9 - 1e-3*y; }")
                            .solve();
  ASSERT_EQ(result.status, Status::optimal) << result.message;
  EXPECT_NEAR(result["x"], 0, 1e-4);
  EXPECT_NEAR(result.followers[0].objective.value_or(0), 1e6 * std::sqrt(result["x"]) + 1e9 - 1e-3, 1e-6);
  EXPECT_NEAR(result.followers[0].bound.value_or(0), result.followers[0].objective.value_or(1), 1e-6);
}

TEST(Units, TinyRowsHold) {
  expect_optimum(
      "var k >= 1, <= 3; minimize F: (k - 2)^2 + 1e4*h;"
      "follower { var b >= 0, <= 1e-2; var h >= 0, <= 1e-2; minimize f: 1e4*(b + k*h);"
      "           s.t. stiff: b*h^3 >= 1e-16; }",
      1.102091397);
  expect_optimum(
      "var t >= 0, <= 100; minimize R: t;"
      "forall { var d >= 1, <= 4; exists { var u >= 0, <= 1e-3; var v >= 0, <= 1e-3;"
      "  s.t. a: u*v >= d*1e-10; s.t. c: 1e5*(u + v) <= t; } }",
      4);
  expect_optimum("var x >= 0; var y >= 0; maximize f: x*y; s.t. c: 1e-10*x + 1e-10*y <= 4e-10;", 4);
}

TEST(Units, TheGapFollowsATinyObjective) {
  expect_optimum("var x >= 0, <= 10; minimize f: 1e-9*(x*sin(x) - 1);", -6.440211109e-9);
}

TEST(Units, ResultsAreInTheWrittenUnits) {
  const Result result = parse(
                            "var t >= 0, <= 1e-8; minimize F: t;"
                            "forall { var d >= 1e9, <= 4e9; s.t. c: 1e-18*d <= t; }")
                            .solve({.record = true});
  ASSERT_EQ(result.status, Status::optimal) << result.message;
  EXPECT_NEAR(result["t"], 4e-9, 1e-11);
  EXPECT_NEAR(result.bound.value_or(0), 4e-9, 1e-11);
  EXPECT_NEAR(result.record.history.back().objective.value_or(0), 4e-9, 1e-11);
  ASSERT_EQ(result.scenarios.size(), 1);
  EXPECT_NEAR(result.scenarios[0].values[0].value, 4e9, 1);
  EXPECT_NEAR(result.scenarios[0].margin, result["t"] - 4e-9, 1e-18);
}

TEST(Units, BudgetsAreNotOverspent) {
  for (const Method method : {Method::branch_cut, Method::sandwich}) {
    expect_optimum(
        "var x binary; minimize F: 10*z + 3*x; follower { var y binary; var z binary; maximize f: 2*y + z;"
        "s.t. budget: 25000000*y + 25000000.01*z <= 50000000 - 10000000*x; }",
        0, method);
  }
  for (const std::string half : {"1.5e9", "1.5e12", "1.5e15"}) {
    const std::string row = "s.t. budget: " + half + "*(y + z - 2) + z <= 0;";
    expect_optimum("var y binary; var z binary; maximize f: 2*y + z;" + row, 2);
    expect_optimum("var y binary; var z binary; maximize f: 2*y + z + sin(y)*z;" + row, 2);
  }
}

TEST(Units, NoSmallFlowPassesAShutBigM) {
  for (const char* demand : {"param d := 1e-6;", "param d := 1e-10;"}) {
    expect_optimum(std::string(demand) +
                       "var x >= 0; var s >= 0; var b binary; minimize F: 10*b + 1000/d*s; s.t. need: x + s "
                       ">= d; s.t. open: x <= 1e6*b;",
                   10);
  }
}

TEST(Units, ASwitchOfOneIsABigMForASmallFlow) {
  expect_optimum(
      "var a binary; var b binary; var x >= 0; var y >= 0; s.t. p: x <= a; s.t. q: y <= b; s.t. d: x + y = "
      "1e-6;"
      "minimize C: 51*a + 43*b + 7*(1e6*x)^0.6 + (1e6*y)^0.6;",
      44);
}

TEST(Units, SmallTollsOnLongRoadsAreTold) {
  const Model model = parse(
      "set K := 1..4; param size{K}; param saved{K}; var toll >= 0, <= 1e-6; maximize F: 1e6*toll*sum{k in "
      "K} y[k];"
      "follower { var y{K} >= 0; var z{K} >= 0; s.t. d{k in K}: y[k] + z[k] = size[k];"
      "  minimize f: sum{k in K} ((0.001 + toll)*y[k] + (0.001 + saved[k])*z[k]); }"
      "data; param: size saved := 1 2000 1e-8  2 6000 1.5e-8  3 5000 2e-8  4 1000 7e-9;");
  for (const bool reformulate : {false, true})
    EXPECT_NEAR(model.solve({.reformulate = reformulate}).objective.value_or(0), 165, 0.05);
}

TEST(Units, AnEarlyPointSuitsASteepFollower) {
  const Model model = parse(
      "var p >= 1, <= 60; maximize F: (p - 7)*(a + b + c);"
      "follower { var a >= 0, <= 30; var b >= 0, <= 30; var c >= 0, <= 30;"
      "  maximize f: 1e6*(21*a - 0.5*a^2 - p*a + 24*b - 2*b^2 - p*b + 45*c - 0.25*c^2 - p*c); }");
  EXPECT_NE(model.solve({.node_limit = 1}).status, Status::error);
  EXPECT_NEAR(model.solve().objective.value_or(0), 690, 0.1);
}

TEST(Units, ARangeOfOneLastDigitIsNoUnit) {
  expect_optimum(
      "var x binary; minimize F: x; s.t. earn: x*y >= 1e5;"
      "follower { var y >= 0, <= 2e5; minimize f: (1 + x)*y; s.t. c: y/1e5 >= 2; }",
      1);
}

TEST(Units, NoiseInAReplyExcludesNoChoice) {
  const Model model = parse(
      "var a binary; var b binary; minimize F: a - 4*b + 2*y - 0.007*u + 8*v;"
      "follower { var y binary; var u >= 0; var v >= 0; minimize f: 4e9*y - 1e6*u; s.t. cu: u <= 2000; s.t. "
      "cv: v <= 9;"
      "  s.t. r0: -5*a + 4*b + 6*y + 0.001*u - 2*v <= 12; s.t. r1: u <= 1e9*y; }");
  for (const bool reformulate : {false, true})
    EXPECT_NEAR(model.solve({.reformulate = reformulate}).objective.value_or(0), -4, 1e-6);
}

TEST(Units, TheLeaderMayScaleAFollowersObjective) {
  expect_optimum(
      "var T >= 300, <= 900; minimize F: y + (T - 300)/100;"
      "follower { var y >= -1, <= 1; maximize f: exp(-30000/T)*(y^2 + 0.1*y); }",
      1);
}

TEST(Units, FaintMultipliersCount) {
  for (const Method method : {Method::kkt, Method::penalty}) {
    for (const std::string cap : {"", ", <= 100"}) {
      expect_optimum("var x >= 0, <= 1; minimize F: x - g; follower { var g >= 0" + cap +
                         "; var t >= 0; minimize f: t; s.t. need: g >= x/2; s.t. link: g <= 1e9*t; }",
                     0, method);
      expect_optimum(
          "var x >= 0, <= 1; minimize F: x - y[1]; follower { var y {1..35} >= 0" + cap +
              "; minimize f: y[35]; s.t. a: y[1] >= x/2; s.t. b {i in 2..35}: y[i] >= 0.5*y[i-1]; }",
          0, method);
    }
  }
}

TEST(Units, LargeRowsAllowForRounding) {
  expect_optimum(
      "var x >= 0, <= 3; var b binary; minimize F: -5*x - 70*b;"
      "follower { var y >= 0, <= 6; var z >= -2, <= 0; minimize f: z - y;"
      "  s.t. c0: 4*y - 4*x + 1e6*b <= 999999; s.t. c1: 5*x - 4*z + 1e9*b <= 1000000014; }",
      -84);
  expect_optimum(
      "var x integer >= -2 <= 1e8; minimize F: -0.16*x - 3.5*y - 1.25*z;"
      "s.t. c0: -31/7*x + 12*y <= -1423654403/7;"
      "follower { var y >= 0 <= 1e9; var z >= 0 <= 1e5;"
      "  minimize f: -7/3*y + 0.5*(2.2*x - 2.1*y + 4*z + 0.13)^2; s.t. c1: 6.25*x + 0.3*y <= 287027131.85; }",
      -7347901.56);
  expect_optimum("var x >= 0; var y >= 0; maximize f: x + y; s.t. c: 1e12*x^2 + 1e12*y^2 = 0.7e12;",
                 std::sqrt(1.4));
}

TEST(Units, RoundingExcusesNoViolationFarAwayOrBesideAPole) {
  const Model apart = parse("var x; var y; s.t. c: x - y >= 1;");
  EXPECT_EQ(verify(apart, {{"x", 1e14 + 0.5}, {"y", 1e14}}).verdict, Verification::Verdict::infeasible);
  const Model pole = parse("var x; s.t. c: 1/(x - 1) <= 5;");
  EXPECT_EQ(verify(pole, {{"x", std::nextafter(1.0, 2.0)}}).verdict, Verification::Verdict::infeasible);
}

TEST(Units, NoIntegerReplyIsHadByTheTolerance) {
  expect_optimum(
      "var x >= 0 <= 5; minimize F: 0.1*x - 11*y + 0.5*z; s.t. c2: -2/3*x + 2*y + 4*z <= 5;"
      "follower { var y integer >= 0 <= 3; var z integer >= -1 <= 2; minimize f: -y - 4*z;"
      "  s.t. c0: -4*x - 7/3*y + 4*z <= -2; s.t. c1: -1.5*x + 1/3*y + 3*z <= 0.75; }",
      -22);
  const Model model = parse("var x; follower { var y integer >= 0; maximize f: y; s.t. c: y <= x; }");
  EXPECT_EQ(verify(model, {{"x", 1}, {"y", 1}}).verdict, Verification::Verdict::feasible);
  EXPECT_EQ(verify(model, {{"x", 1 - 1e-7}, {"y", 1}}).verdict, Verification::Verdict::infeasible);
}

TEST(Units, ABarelyIndefiniteFormIsNotConvex) {
  const Model model =
      parse("var u >= 0, <= 1e8; var v >= 0, <= 1e8; minimize f: u^2 - 2*u*v + 0.9999999999995*v^2;");
  const Result result = model.solve({.rel_gap = 1e-2, .node_limit = 200, .threads = 1});
  EXPECT_LE(result.bound.value_or(0), -4990);
  EXPECT_NEAR(result.objective.value_or(0), -5000, 60);
}

}  // namespace
}  // namespace stackel
