// Nonlinear followers, and formulas as engineers write them. Each optimum is derived by hand or by a scan.
#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <vector>

#include "stackel/error.h"
#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

Result expect_optimum(const std::string& text, double optimum, const std::string& method = "") {
  Result result = parse(text).solve({.time_limit = 60, .threads = 1});
  EXPECT_EQ(result.status, Status::optimal) << text << "\n" << result.message;
  EXPECT_NEAR(result.objective.value_or(infinity), optimum, 3e-4 * (1 + std::abs(optimum))) << text;
  if (!method.empty()) {
    EXPECT_EQ(result.method, method) << text;
  }
  return result;
}

/// The w with w exp(w) = value.
double lambert(double value) {
  double w = 1;
  for (int step = 0; step < 50; ++step) w -= (w - value * std::exp(-w)) / (w + 1);
  return w;
}

// With utilities u_i - p_i all prices are equal, and the revenue is W(sum of exp(u_i - 1)).
TEST(ConvexFollowers, ChooseByLogitInAnySpelling) {
  double attraction = 0;
  for (int k = 1; k <= 12; ++k) attraction += std::exp(k / 6.0 - 1);
  for (const std::string entropy :
       {"s[i]*log(s[i])", "(log(s[i]) - 1)*s[i]", "s[i]*log(4*s[i])", "-s[i]*log(1/s[i])"}) {
    expect_optimum(
        "var p{1..12} >= 0, <= 20; maximize R: sum{i in 1..12} p[i]*s[i];"
        "follower { var s{0..12} >= 0; s.t. one: sum{i in 0..12} s[i] = 1;"
        "  minimize f: sum{i in 1..12} (p[i] - i/6)*s[i] + sum{i in 0..12} (" +
            entropy + "); }",
        lambert(attraction), "kkt");
  }
}

// Road 1 costs 1 + v^4 + toll, and road 2 costs 3. The revenue v (2 - v^4) is greatest at v^4 = 0.4.
TEST(ConvexFollowers, RouteUnderCongestion) {
  expect_optimum(
      "var toll >= 0, <= 5; maximize R: toll*v;"
      "follower { var v >= 0; var w >= 0; minimize f: v + v^5/5 + toll*v + 3*w; s.t. all: v + w = 2; }",
      1.6 * std::pow(0.4, 0.25), "kkt");
}

// The follower spends the budget in the ratio 1 : 3, so its marginal utility is 4 / m.
TEST(ConvexFollowers, HaveDuals) {
  const Result result = expect_optimum(
      "var m >= 0.5, <= 10; minimize F: m + budget.dual;"
      "follower { var a >= 0.01; var b >= 0.01; maximize u: log(a) + 3*log(b); s.t. budget: a + b <= m; }",
      4, "kkt");
  EXPECT_NEAR(result["m"], 2, 0.05);
}

// The reply is (r, r) / sqrt(2).
TEST(ConvexFollowers, MayHaveCurvedRowsWithAnInteriorPoint) {
  for (const std::string row : {"a^2 + b^2 <= r^2", "sqrt(a^2 + b^2) <= r"}) {
    expect_optimum(
        "var r >= 0.5, <= 4; minimize F: (a - 1)^2 + 0.5*r^2;"
        "follower { var a >= -5, <= 5; var b >= -5, <= 5; maximize f: a + b; s.t. c: " +
            row + "; }",
        0.5);
  }
}

// At r = 0 the reply y = 0 has no multiplier, and that is the optimum.
TEST(ConvexFollowers, NeedAQualification) {
  const std::string text =
      "var r >= 0, <= 1; minimize F: r + y; follower { var y >= -2, <= 2; maximize f: y; s.t. c: y^2 <= r; }";
  expect_optimum(text, 0, "sandwich");
  EXPECT_THROW(parse(text).solve({.method = Method::kkt}), InputError);
}

// The reply is 5 / (5 + w).
TEST(ConvexFollowers, FitWithAWeightThatTheLeaderSets) {
  expect_optimum(
      "var w >= 0.01, <= 20; minimize F: (c - 0.5)^2 + 1;"
      "follower { var c; minimize f: (c - 1)^2 + (2*c - 2)^2 + w*c^2; }",
      1);
}

// Each good sells q = 4 - p and earns 4 at most. The follower takes z while the fee is at most 3.
TEST(MixedFollowers, AreSearchedInTheirIntegersOnly) {
  expect_optimum(
      "var p{1..12} >= 0, <= 4; var fee >= 0, <= 9; maximize R: sum{i in 1..12} p[i]*q[i] + fee*z;"
      "s.t. c: sum{i in 1..12} q[i] + z <= 30;"
      "follower { var q{1..12} >= 0, <= 9; var z binary;"
      "  maximize U: sum{i in 1..12} (4*q[i] - q[i]^2/2 - p[i]*q[i]) + (3 - fee)*z; }",
      51);
}

// The reply is a = b = x / 2.
TEST(Kinks, OfAFollowerAreLifted) {
  for (const std::string kink : {"50*max(x - a - b, 0)", "50*abs(a + b - x)", "-50*min(a + b, x)"}) {
    const Result result = expect_optimum(
        "var x >= 0, <= 4; minimize F: (x - 2)^2 - 2*b;"
        "follower { var a >= 0, <= 3; var b >= 0, <= 3; minimize f: a^2 + b^2 + (" +
            kink + "); }",
        -2.25, "kkt");
    EXPECT_FALSE(result.reformulations.empty());
  }
}

// The follower runs to the end that is further from x.
TEST(Kinks, ThatAFollowerWantsHighStay) {
  expect_optimum(
      "var x >= 0, <= 1; minimize F: (x - 0.9)^2 - y; follower { var y >= 0, <= 1; maximize f: abs(y - x); }",
      -0.84);
}

TEST(Entropies, HaveAValueAtZero) {
  expect_optimum("var a >= 0, <= 1; maximize f: a*log(a) - a;", 0);
  expect_optimum("var a >= 0; var b >= 0; minimize f: a*log(a/3) + b*log(b); s.t. c: a + b = 2;",
                 2 * std::log(0.5));
  // An ideal mixture with one mole in all.
  expect_optimum(
      "var n{1..3} >= 0, <= 1; s.t. c: sum{i in 1..3} n[i] = 1;"
      "minimize G: sum{i in 1..3} n[i]*(i + log(n[i]/sum{j in 1..3} n[j]));",
      -std::log(std::exp(-1) + std::exp(-2) + std::exp(-3)));
}

// The reply is sqrt(8 x) - x.
TEST(Shares, MayStartAtZero) {
  expect_optimum(
      "var x >= 0, <= 8; maximize F: 8*x/(x + y) - x; follower { var y >= 0, <= 8; maximize f: 8*y/(y + x) - "
      "y; }",
      2);
}

// The reply is y = 0.3 x, where the root ends.
TEST(Roots, MayEndAtTheReply) {
  expect_optimum(
      "var x >= 0, <= 10; minimize F: (x - 4)^2 + y;"
      "follower { var y >= 0, <= 10; minimize f: 500*sqrt(y - 0.3*x) - y; }",
      1.1775);
}

// The optimum has x = 0.8, and each last digit of x is worth 1e-6 there.
TEST(Roots, OfTheObjectiveAreNotLeftToRounding) {
  const Result result = expect_optimum("var x >= 0, <= 1; minimize F: (160/11 - 200*x/11)^0.4 + x;", 0.8);
  EXPECT_NEAR(std::pow((160 - 200 * result["x"]) / 11, 0.4) + result["x"], *result.objective, 1e-7);
}

TEST(Logarithms, AreNotOpenedByATolerance) {
  expect_optimum("var open binary; var x >= 0; minimize F: 20*open - log(x); s.t. c: x <= 1e5*open;",
                 20 - std::log(1e5));
}

// The reply y = x / 3 has the value zero.
TEST(LargeTerms, OfFixedVariablesKeepATightRowFeasible) {
  expect_optimum(
      "var x integer >= 30000; minimize F: x^2; s.t. b: x <= 30000; s.t. c: 2.22*x^2 <= 1998000000;", 9e8);
}

TEST(LargeTerms, MayCancelAtTheReply) {
  expect_optimum(
      "var x >= 0, <= 9e6; minimize F: (x/1e6 - 2)^2 + 3*y/1e6;"
      "follower { var y >= 0, <= 9e6; minimize f: 3e4*abs(0.9*y - 0.3*x); }",
      1.75);
}

// The binodal of a symmetric mixture is log(u / (1 - u)) = A (2 u - 1).
TEST(PhaseEquilibria, GiveTheirParameter) {
  const Result result = expect_optimum(
      "var A >= 2.2, <= 4; minimize e: 1e4*(u - 0.15)^2;"
      "follower { var u >= 0, <= 0.45; var v >= 0.55, <= 1; var b >= 0, <= 1; s.t. m: b*u + (1 - b)*v = 0.5;"
      "  minimize g: b*(u*log(u) + (1 - u)*log(1 - u) + A*u*(1 - u))"
      "    + (1 - b)*(v*log(v) + (1 - v)*log(1 - v) + A*v*(1 - v)); }",
      0);
  EXPECT_NEAR(result["A"], std::log(0.85 / 0.15) / 0.7, 2e-3);
}

// The share is exp(-p), which is far below any tolerance and still not zero.
TEST(TinyReplies, KeepTheirLogarithms) {
  const std::string choice = "follower { var s >= 0, <= 1; minimize f: (p - 1)*s + s*log(s); }";
  expect_optimum("var p >= 0, <= 50; minimize F: log(s);" + choice, -50);
  expect_optimum("var p >= 40, <= 50; maximize F: log(s);" + choice, -40);
  expect_optimum("var p >= 0, <= 100; maximize F: p; s.t. r: log(s) >= -30;" + choice, 30);
}

// From p = 1 on the reply is zero, where the leader's formulas are undefined.
TEST(TinyReplies, DoNotStandForZero) {
  expect_optimum(
      "var p >= 0, <= 10; maximize F: p + 1e-3*log(y);"
      "follower { var y >= 0, <= 5; minimize f: (y - 1 + p)^2; }",
      0.999 + 1e-3 * std::log(1e-3));
  expect_optimum(
      "var p >= 0, <= 10; maximize F: p; s.t. share: y/(y + z) >= 0.5;"
      "follower { var y >= 0, <= 5; var z >= 0, <= 5; minimize f: exp(y) + (p - 2)*y + z; }",
      1);
}

// Only z = 2 is in the domain, so the follower has a reply but no multipliers.
TEST(ConvexFollowers, MayHaveADomainOfOnePoint) {
  expect_optimum(
      "var x >= 1, <= 2; minimize F: x + y + z;"
      "follower { var y >= 0, <= 2; var z >= -2, <= 2; minimize f: x*(z - 2)*log(z - 2) + (y - 2)^2; }",
      5);
}

// Only at x = 0 is the follower indifferent to z, and a reply of 1e-12 would already break that tie.
TEST(TinyReplies, DoNotCutOffAnEmptyBudget) {
  const Result result =
      parse(
          "var x >= 0, <= 1; minimize F: 3*x + 0.5*y + 0.5*z;"
          "follower { var y >= 0, <= 2; var z integer >= 1, <= 2; s.t. c: (0.5*x - y)^1.5 <= 2;"
          "  minimize f: (x + 1)*(3 - y) - (x + 3)*y^0.3*z^0.4; }")
          .solve({.node_limit = 500, .threads = 1});
  EXPECT_LE(result.bound.value_or(-infinity), 0.5);
}

// The least choice that has a reply is x = 0, where y = 2e5 and z = -0.5 lie on both edges.
TEST(RootEdges, MayMeet) {
  expect_optimum(
      "var x >= -0.001, <= 0.001; minimize F: x/0.001 + 2*(y/1e5) + z + (x/0.001)*(y/1e5) + 0.3*log(1 - z);"
      "follower { var w >= -5, <= 5; var v >= -5, <= 5; var y >= 5e4, <= 2e5; var z >= -2, <= 2;"
      "  minimize f: 1e4*((w - y/1e5)^2 + (v - w)^2 - 2*(z + 0.5)^1.5 - (y/1e5 - 2*z + x/0.001 - 3)^1.5); }",
      3.5 + 0.3 * std::log(1.5));
}

// Only a and b can meet both rows, and do best at a = 5e4, b = 3.
TEST(OrderedSets, MayMixUnits) {
  Model model = parse(
      "var a >= 0; var b >= -1, <= 3; var c >= 0, <= 2e7; var d >= 0, <= 2e-4; var e <= 3e-4;"
      "minimize F: -2e-4*a + 3*b + 1e-7*c + 2e4*d + 2e4*e;"
      "s.t. one: 1e-4*a - 2*b + 2e-7*c + 1e4*d + 2e4*e <= -1;"
      "s.t. two: -2e-4*a + b + 2e-7*c + 1e4*d - 1e4*e <= -1;");
  std::vector<Var> members;
  for (const char* name : {"d", "c", "e", "b", "a"}) members.push_back(model.variable(name));
  model.sos(2, members);
  const Result result = model.solve({.time_limit = 60, .threads = 1});
  EXPECT_EQ(result.status, Status::optimal) << result.message;
  EXPECT_NEAR(result.objective.value_or(infinity), -1, 1e-3);
}

TEST(IntegerFollowers, MayHaveFractionalBounds) {
  const std::string model = "var x >= 1, <= 2; minimize F: x + z; follower { var z integer >= 0.5, <= 2.5;";
  expect_optimum(model + "minimize f: x*z; }", 2, "kkt");
  expect_optimum(model + "maximize f: x*z; }", 3, "kkt");
  expect_optimum(
      "var x >= 1, <= 2; minimize F: x*z; follower { var z integer >= 0, <= 0.3/0.1; maximize f: x*z; }", 3);
}

// Each factor of x is positive, though it rounds to zero.
TEST(Rays, DoNotRestOnRounding) {
  for (const std::string factor : {"1 - tanh(y)", "1 - 1/(1 + exp(-y))", "exp(-y^2)"}) {
    const Model model =
        parse("var x >= 0; var y >= 0, <= 50; maximize F: x; s.t. c: x*(" + factor + ") <= 1;");
    EXPECT_NE(model.solve({.node_limit = 500}).status, Status::unbounded) << factor;
  }
}

// Each start misses a row by less than the tolerance, and gains far more than the gap by it.
TEST(Starts, GainNothingFromTheTolerance) {
  expect_optimum("var x >= 0, <= 5, := 0.0009; maximize F: 100*x; s.t. c: x^2 <= 0;", 0);
  expect_optimum("var x >= 0, <= 1, := 1e-6; var n binary, := 0; maximize F: 1e5*x - 1e6*n; s.t. c: x <= n;",
                 0);
  expect_optimum(
      "var x >= 0, <= 5, := 0.0009; maximize F: 100*x + y; s.t. c: x^2 <= 0;"
      "follower { var y >= 0, <= 9; minimize f: y; g: y >= x; }",
      0);
}

// The tolerance refers to a row after it is brought to size one, so these miss theirs by next to nothing.
TEST(Starts, GainNothingFromTheToleranceOfARowInSmallUnits) {
  for (const std::string unit : {"param unit := 1e-4;", "param unit := 1e-9;"}) {
    const std::string gate = unit + "var x >= 0, <= 1, := 5e-7; var n binary, := 0; c: unit*(x - n) <= 0;";
    expect_optimum(gate + "maximize F: 1e5*x - 1e6*n;", 0);
    for (const char* level : {"follower", "pessimistic follower"}) {
      std::string text = gate + "maximize F: 1e5*x - 1e6*n + y;";
      expect_optimum(text.append(level).append(" { var y >= 0, <= 9; minimize f: y; g: y >= x; }"), 0);
    }
    const Result none = parse(unit +
                              "var n integer >= 0, <= 5, := 3; maximize F: n;"
                              "c: unit*n >= unit*2.5; d: unit*n <= unit*2.9999995;")
                            .solve();
    EXPECT_NE(none.status, Status::optimal) << unit;
  }
}

TEST(Starts, GainNothingFromTheToleranceOfAScenario) {
  expect_optimum(
      "var x >= 0, <= 5, := 1.00000001; maximize F: 1e7*(x - 1); forall { var u >= 0, <= 1; g: u*x <= 1; }",
      0);
}

// x = 0.8597269536 misses the row in its last digits, as the values in any result do.
TEST(Starts, OfANestedModelMayMissALeadersRowByRounding) {
  for (const char* level : {"follower { var y >= 0, <= 4; minimize f: y; g: y >= x; }",
                            "forall { var u >= 0, <= 1; g: u*x <= 1; }"}) {
    const Result result =
        parse(std::string("var x >= 0, <= 2, := 0.8597269536; var w >= 0, <= 2, := 0.8597269536;"
                          "minimize F: -x - 2*w; c: 100*(x^2 + 0.3*x*w + w^2) = 170;") +
              level)
            .solve({.node_limit = 1});
    EXPECT_EQ(result.message.find("start was not used"), std::string::npos) << result.message;
    EXPECT_LE(result.objective.value_or(0), -2.579);
  }
}

TEST(Rays, MayBeCurved) {
  for (const char* text : {"var x; minimize F: -x; s.t. c: x^2 >= 4;", "var x >= 1; maximize F: log(x);",
                           "var x; var y >= 1; minimize F: x*y; s.t. c: exp(x) <= y;"}) {
    const Result result = parse(text).solve({.time_limit = 60});
    EXPECT_EQ(result.status, Status::unbounded) << text << "\n" << result.message;
  }
  // The objective equals r, and F grows without end as that nears 1.
  const Model recycle =
      parse("var r >= 0, <= 1; var F >= 0; maximize c: F - 100/(1 - r) + r; s.t. balance: F = 100 + r*F;");
  EXPECT_NE(recycle.solve({.node_limit = 500}).status, Status::unbounded);
  // This one improves without end, but never passes zero.
  EXPECT_NE(parse("var x >= 1; minimize F: 1/x;").solve({.node_limit = 200}).status, Status::unbounded);
}

// The follower takes the well on the side of x, and only the first point bounds x.
TEST(FreeVariables, AreBoundedByTheBestPoint) {
  expect_optimum("var x; minimize F: (x - 3)^2 + y; follower { var y >= -1, <= 1; minimize f: -y^2 - x*y; }",
                 1, "sandwich");
}

}  // namespace
}  // namespace stackel
