// Valid models whose numbers span many orders of magnitude.

#include <gtest/gtest.h>

#include <cmath>

#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

const std::vector<Method> kAutomatic = {Method::automatic};
const std::vector<Method> kKktMethods = {Method::kkt, Method::penalty};
const std::vector<Method> kLinearMethods = {Method::kkt, Method::penalty, Method::branch_cut};

void expect_optimum(const std::string& text, const std::vector<Method>& methods, double expected) {
  SCOPED_TRACE(text);
  for (const Method method : methods) {
    const Result result = parse(text).solve({.method = method});
    EXPECT_EQ(result.status, Status::optimal) << result.method << ": " << result.message;
    EXPECT_NEAR(result.objective.value_or(NAN), expected, 2e-4 * std::max(1.0, std::abs(expected)))
        << result.method;
  }
}

// The run may give up, but must claim nothing against the minimum.
void expect_no_false_claim(const std::string& text, double minimum) {
  SCOPED_TRACE(text);
  const Result result = parse(text).solve();
  EXPECT_TRUE(result.status == Status::optimal || result.status == Status::limit) << result.message;
  EXPECT_LE(result.bound.value_or(minimum), minimum + 1e-4 * std::abs(minimum));
}

TEST(Scaling, ALargeCostHidesNoSmallOne) {
  const std::string start = "var s >= 0; var y >= 0; minimize F: 1e9*s - 1e-3*y;";
  expect_optimum(start + "s.t. c: s + y <= 1e6;", kAutomatic, -1000);
  EXPECT_EQ(parse(start + "s.t. c: s + y >= 1;").solve().status, Status::unbounded);
  expect_optimum(
      "var s >= 0; var x integer >= 0; minimize F: 1e9*s - 0.01*x + 0.005*y; s.t. c: x - s <= 1e4;"
      "follower { var y >= 0; minimize f: y; s.t. g: y >= x; }",
      kLinearMethods, -50);
  expect_optimum(
      "var x binary; minimize F: x + y;"
      "follower { var s >= 0; var y >= 0; minimize f: 1e9*s - 0.01*y; s.t. g: y - s <= 100 + x; }",
      kLinearMethods, 100);
}

TEST(Scaling, FaintRatesAndCurvaturesProveNothing) {
  expect_no_false_claim("var x; var y; minimize F: (x + y)^2 + 1e-12*y^2 - y;", -2.5e11);
  expect_no_false_claim(
      "var x{0..14} >= 0; minimize F: -x[0]; s.t. top: x[14] <= 1e14;"
      "s.t. chain{i in 1..14}: x[i] >= 10*x[i-1];",
      -1);
}

TEST(Scaling, AFollowersRowMayHaveAnySize) {
  for (const char* factor : {"1e12", "1e6", "1e-11"}) {
    expect_optimum(std::string("param k := ") + factor +
                       "; var x >= 0, <= 2; maximize F: x + y + k*g.dual;"
                       "follower { var y >= 0, <= 5; minimize f: y; s.t. g: k*y - k*x >= -k; }",
                   kKktMethods, 4);
  }
}

TEST(Scaling, ABinaryAtZeroSwitchesOffAnyBigM) {
  expect_optimum("var y >= 0; var b binary; minimize F: b - y; s.t. g: y <= 1e13*b; s.t. h: y <= 5;",
                 kAutomatic, -4);
  expect_optimum("var y >= 0, <= 5; var b binary; minimize F: 1 - b - y; s.t. g: y <= 1e13*(1 - b);",
                 kAutomatic, -4);
  expect_optimum(
      "var x binary; minimize F: 6*x + y; follower { var y >= 0, <= 5; var b binary; minimize f: b - y;"
      "s.t. g: y <= 1e12*b; s.t. h: b + x <= 1; }",
      {Method::branch_cut}, 5);
}

TEST(Scaling, AFarBoundBehindARowCostsNoPrecision) {
  expect_optimum(
      "var x binary; minimize F: 1000*(x + y); follower { var y >= -1e12, <= 1e12; maximize f: y;"
      "s.t. g: 3*y <= 1 - 2*x; s.t. h: y >= -2; }",
      kLinearMethods, 1000.0 / 3);
}

TEST(Scaling, AFollowerMayTrackAFarTarget) {
  expect_optimum(
      "var x >= 0, <= 1; minimize F: x + y - 3000000;"
      "follower { var y >= 0; minimize f: (y - 3000000.3 - x)^2; }",
      kKktMethods, 0.3);
}

TEST(Scaling, ARoundedTieLeavesTheFollowerBounded) {
  for (int tenths = 1; tenths < 20; ++tenths) {
    expect_optimum("param c := " + std::to_string(tenths) +
                       "/10; var x >= 0, <= 9; minimize F: x + y;"
                       "follower { var y >= 0; minimize f: 4.9*x*y - c*y; }",
                   kKktMethods, tenths / 49.0);
  }
}

// What is left of the side after the leader's large part is rounded by more than a small row tolerates.
TEST(Scaling, ALargePartOfTheLeaderHidesNoReply) {
  for (const std::string kind : {"integer", ""}) {
    for (int cents = 1; cents < 30; ++cents) {
      const std::string start = "param c := " + std::to_string(cents) +
                                "/100; var x integer >= 1, <= 3; minimize F: x + y;"
                                "follower { var y integer >= 0, <= 5; maximize f: y; var s " +
                                kind +
                                " >= 0, <= 1;"
                                "s.t. g: 37000.1*x + c*y + c*s ";
      expect_optimum(start + "= 74000.2 + 6*c; }", {Method::branch_cut}, 7);
      expect_optimum(start + "<= 74000.2 + 2*c; } s.t. G: x >= 2;", {Method::branch_cut}, 4);
    }
  }
}

// In doubles, the left side is too large by its last digit.
TEST(Scaling, AProductOfFixedVariablesKeepsItsRounding) {
  expect_optimum(
      "var x integer >= 30000; minimize F: x^2; s.t. b: x <= 30000; s.t. c: 2.22*x^2 <= 1998000000;",
      {Method::spatial}, 9e8);
}

// Rows would hold these products only to the last digit of their factors' bounds.
TEST(Scaling, ALargeCoefficientMagnifiesNoErrorOfAProduct) {
  expect_optimum(
      "var z integer >= -1, <= 1; var u >= -1e6, <= 9e5; var v >= -1e6, <= 1e6; minimize F: 0.011*v - "
      "0.001*z;"
      "s.t. c: 90000*u - 20000*z*v + 30000*z*u = 200000;",
      kAutomatic, -11000.001);
  expect_optimum(
      "var a binary; var b integer >= 0, <= 2; minimize F: 5*u - b + 6*b^2 - 2*a + 4*b*v;"
      "follower { var u >= 0, <= 10; var v >= -1e6, <= 5e5; minimize f: u;"
      "s.t. g: 5e6*u + 4e6*a - 7e6*a*v - 4e6*b <= -9e6; }",
      kAutomatic, -2);
}

TEST(Kkt, KeepsTheDomainOfTheFollowersObjective) {
  expect_optimum(
      "var x >= -1, <= 1; minimize F: x + y; follower { var y >= 0, <= 1; minimize f: y + sqrt(x); }",
      {Method::kkt}, 0);
}

}  // namespace
}  // namespace stackel
