// Each rule for markets and games, in several spellings of a model whose optimum is known.
#include <gtest/gtest.h>

#include <string>

#include "analyse/choices.h"
#include "analyse/multiplier_bounds.h"
#include "lower_level/convex/linear_form.h"
#include "single_level/milp/pair_bounds.h"
#include "stackel/stackel.h"

namespace stackel {
namespace {

void expect_rule(const char* words, double optimum, const std::vector<std::string>& spellings) {
  for (const std::string& text : spellings) {
    SCOPED_TRACE(text);
    const Model model = parse(text);
    const Result result = model.solve();
    EXPECT_EQ(result.status, Status::optimal) << result.message;
    EXPECT_NEAR(result.objective.value_or(infinity), optimum, 2e-4 * (1 + std::abs(optimum)));
    EXPECT_NE(testing::PrintToString(result.reformulations).find(words), std::string::npos)
        << testing::PrintToString(result.reformulations);
    EXPECT_EQ(describe(model).reformulations, result.reformulations);
  }
}

// Ten travellers take a toll road of length 2 or a free one of length 7.
TEST(PriceTimesQuantity, InAnObjective) {
  expect_rule("price times quantity", 50,
              {"var t >= 0; maximize F: t*a; follower { var a >= 0; var b >= 0; minimize f: (2 + t)*a + 7*b; "
               "s.t. d: a + b = 10; }",
               "var cents >= 0; var income; maximize F: income; s.t. i: 100*income = cents*(10 - b);"
               "follower { var b; maximize f: -(10 - b)*(200 + cents) - 700*b; s.t. low: -b <= 0; s.t. high: "
               "2*b <= 20; }",
               "var fare >= 2; maximize F: 1e4*(fare - 2)*a; follower { var a >= 0; var b >= 0; var cost; "
               "minimize f: cost;"
               "  s.t. c: cost >= fare*a + 7*b; s.t. d: 1000*(a + b) >= 1; }",
               "var t >= 0; maximize F: 10*t*a; follower { var a binary; var b binary; minimize f: 2*a + t*a "
               "+ 7*b; s.t. d: a + b = 1; }"});
}

TEST(PriceTimesQuantity, InAConstraint) {
  const std::string road =
      "follower { var a >= 0; var b >= 0; minimize f: (2 + t)*a + 7*b; s.t. d: a + b = 10; }";
  expect_rule("optimality: 'earn'", 3,
              {"var t >= 0; minimize F: t; s.t. earn: t*a >= 30;" + road,
               "var t >= 0; minimize F: t; s.t. earn: 0.03 - a*t/1000 <= 0;" + road,
               "var t >= 0; minimize F: t; s.t. earn: (t + 1)*a = 30 + a;" + road});
}

// Demand is 10 - p, and a unit costs 2.
TEST(PriceTimesQuantity, LeavesAConcaveRevenue) {
  expect_rule(
      "price times quantity", 16,
      {"var p >= 0; maximize F: (p - 2)*q; follower { var q >= 0; maximize f: 10*q - q^2/2 - p*q; }",
       "var p >= 0; maximize F: p*q - 2*q; follower { var q >= 0; minimize f: (q - 10 + p)^2; }",
       "var m >= 0; maximize F: 1000*m*k; follower { var k >= 0, <= 1; minimize f: k*(500*k + m - 8); }"});
}

// Two roads of capacity 5 and 3 lead on to one of capacity 6. One of the first two can be cut.
TEST(ZeroSum, AFlowWhoseCapacitiesMove) {
  expect_rule(
      "its dual", 3,
      {"var x{1..2} binary; minimize F: c; s.t. b: x[1] + x[2] <= 1; follower { var a >= 0; var g >= 0; var "
       "c >= 0, <= 6;"
       "  maximize f: a + g; s.t. n: a + g = c; s.t. p: a <= 5*(1 - x[1]); s.t. q: g <= 3 - 3*x[2]; }",
       "var open{1..2} binary; var worst; minimize F: worst; s.t. w: worst >= a/1000 + g; s.t. b: open[1] + "
       "open[2] >= 1; s.t. v: worst <= 99;"
       "follower { var a >= 0; var g >= 0; minimize f: -0.002*a - 2*g; s.t. n: 6000 >= a + 1000*g; s.t. p: "
       "5000*open[1] >= a; s.t. q: g <= 3*open[2]; }",
       "var x{1..2} binary; minimize F: c; s.t. b: x[1] + x[2] <= 1; follower { var a; var g; var c >= -6, "
       "<= 6; maximize f: c; s.t. n: a + g - c = 0;"
       "  s.t. p: a + 5*x[1] <= 5; s.t. pp: -a + 5*x[1] <= 5; s.t. q: g + 3*x[2] <= 3; s.t. qq: -g + 3*x[2] "
       "<= 3; }"});
}

// Two routes of lengths 4 and 6, one of which can be delayed by 5.
TEST(ZeroSum, APathWhoseCostsMove) {
  const std::string leader = "var x{1..2} binary; s.t. one: x[1] + x[2] <= 1;";
  expect_rule(
      "its dual", 6,
      {leader + "maximize F: 4*a*(1 + 1.25*x[1]) + (6 + 5*x[2])*b; follower { var a >= 0; var b >= 0; "
                "minimize f: 4*a + 6*b + 5*(x[1]*a + x[2]*b); s.t. d: a + b >= 1; }",
       leader + "maximize F: time; follower { var a binary; var b binary; var time; minimize f: time; s.t. "
                "t: time = (4 + 5*x[1])*a + (6 + 5*x[2])*b; s.t. d: 2*a + 2*b = 2; }",
       leader + "maximize F: 4*a + 6*b + u + v; follower { var a >= 0, <= 1; var b >= 0, <= 1; var u >= 0; "
                "var v >= 0; maximize f: -(4*a + 6*b + u + v)/60;"
                "  s.t. p: u >= 5*(a + x[1] - 1); s.t. q: v >= 5*(b + x[2] - 1); s.t. d: a + b = 1; }",
       "var s{1..2} >= 0; s.t. all: s[1] + s[2] <= 2; maximize F: (4 + s[1])*a + (6 + s[2])*b;"
       "follower { var a >= 0; var b >= 0; minimize f: (4 + s[1])*a + (6 + s[2])*b; s.t. d: a + b = 1; }"});
}

// Pairs of weights 5, 4, 4 and 1 on a square. Without one of the 4s, the best matching weighs 6.
TEST(ZeroSum, AMatching) {
  const std::string leader =
      "var x{1..4} binary; s.t. one: sum{k in 1..4} x[k] <= 1; minimize F: 5*m[1] + 4*m[2] + 4*m[3] + m[4];";
  const std::string rows =
      "maximize f: 5*m[1] + 4*m[2] + 4*m[3] + m[4]; s.t. a: m[1] + m[2] <= 1; s.t. b: m[3] + m[4] <= 1; s.t. "
      "c: m[1] + m[3] <= 1;";
  expect_rule("its dual", 6,
              {leader + "follower { var m{1..4} binary;" + rows +
                   "s.t. d: m[2] + m[4] <= 1; s.t. h{k in 1..4}: m[k] + x[k] <= 1; }",
               leader + "follower { var m{1..4} >= 0;" + rows +
                   "s.t. d: 7 - 7*m[2] >= 7*m[4]; s.t. h{k in 1..4}: m[k] <= 100*(1 - x[k]); }",
               leader + "follower { var m{1..4} integer >= 0;" + rows +
                   "s.t. d: m[2] + m[4] <= 1; s.t. h{k in 1..4}: 1 - x[k] >= m[k]; }"});
}

TEST(ZeroSum, SwitchesThatActIndirectly) {
  const std::string leader = "var x{1..2} binary; s.t. one: x[1] + x[2] <= 1; minimize F: a + g;";
  const std::string flows =
      "follower { var a; var g >= 0; maximize f: a + g; s.t. n: a + g <= 6; s.t. q: g <= 3*(1 - x[2]);";
  expect_rule("its dual", 3,
              {leader + "var w; s.t. d: 2*w = 10*(1 - x[1]);" + flows + "s.t. p: abs(a) <= w; }",
               leader + "var guard binary; s.t. some: guard + x[2] >= 1;" + flows +
                   "s.t. p: abs(a) <= 5*(1 - x[1]*guard); }",
               leader + flows + "s.t. p: abs(a) <= 5*log(2 - x[1])/log(2); }",
               leader + flows + "s.t. p: abs(a) <= (1 - x[1])*(5 + x[2]); }"});
  expect_rule("its dual", 1,
              {"var x{1..2} binary; minimize F: x[1] + x[2]; s.t. t: 0 <= a + g <= 4;"
               "follower { var a >= 0; var g >= 0; maximize f: a + g; s.t. p: a <= 5*(1 - x[1]); s.t. q: g "
               "<= 3*(1 - x[2]); }"});
}

TEST(ZeroSum, AQuadraticFollowerWithoutBounds) {
  expect_rule(
      "its dual", 21,
      {"var x{1..2} binary; s.t. one: x[1] + x[2] <= 1; maximize F: a + g + z^2 + 2*z;"
       "follower { var a >= 0; var g >= 0; var z >= 0; minimize f: a + g + z^2 + 2*z; s.t. d: a + g + z = 9;"
       "  s.t. p: a <= 7*(1 - x[1]); s.t. q: g <= 6*(1 - x[2]); }"});
}

TEST(LargeCosts, AtAFlowOfZeroStopNoMethod) {
  const Model model = parse(
      "var x binary; minimize F: x + 1e8*c; follower { var a >= 0, <= 5e4; var b >= 0; var c >= 0; maximize "
      "f: 1e8*c;"
      "  s.t. cap: a/3 <= 100.7*(1 - x); s.t. r: b <= 0.35*a; s.t. q: c <= 0.9*b; }");
  for (const Method method : {Method::automatic, Method::kkt, Method::branch_cut}) {
    const Result result = model.solve({.method = method});
    EXPECT_NE(result.status, Status::error) << result.message;
    EXPECT_NEAR(result.objective.value_or(0), 1, 1e-4) << to_string(method);
  }
}

TEST(PointsFirst, ALargeModelOfTheGeneralMethodHasOne) {
  const Result result = parse(
                            "var t >= 0, <= 9; maximize F: t*y[1]; follower { var y{1..45} >= 0, <= 9; s.t. "
                            "d: sum{k in 1..45} y[k] = 9;"
                            "  minimize f: t*y[1] + sum{k in 1..45} (k*y[k] + y[k]^4); }")
                            .solve({.method = Method::sandwich, .node_limit = 0});
  EXPECT_TRUE(result.objective.has_value());
}

TEST(ZeroSum, AllowsNoAttackThatLeavesTheFollowerInfeasible) {
  expect_rule(
      "its dual", 6,
      {"var x{1..2} binary; maximize F: 4*a + 6*b; follower { var a >= 0; var b >= 0; minimize f: 4*a + 6*b;"
       "  s.t. d: a + b = 1; s.t. p: a <= 1 - x[1]; s.t. q: b <= 1 - x[2]; }"});
}

TEST(ZeroSum, KeepsTheReplyThatALeadersRowSees) {
  expect_rule("its dual", 4,
              {"var x{1..2} binary; maximize F: 4*a + 6*b; s.t. spare: b <= 0.5; s.t. one: x[1] + x[2] <= 1;"
               "follower { var a >= 0; var b >= 0; minimize f: 4*a + 6*b; s.t. d: a + b = 1; s.t. p: a <= 1 "
               "- x[1]; s.t. q: b <= 1 - x[2]; }"});
}

TEST(ZeroSum, LeavesIntegersThatMatter) {
  const Result result =
      parse(
          "var x binary; minimize F: a + b + c + x/4; follower { var a binary; var b binary; var c binary; "
          "maximize f: a + b + c;"
          "  s.t. p: a + b <= 1; s.t. q: b + c <= 1; s.t. r: a + c <= 1; s.t. h: a <= 1 - x; }")
          .solve();
  EXPECT_EQ(result.method, "branch-cut");
  EXPECT_EQ(result.objective, 1);
}

TEST(ZeroSum, FindsARayOfTheModelItself) {
  EXPECT_EQ(parse("var s >= 0; maximize F: s*a; follower { var a >= 1, <= 2; var b >= 0; minimize f: s*a; "
                  "s.t. d: a + b <= 5; }")
                .solve()
                .status,
            Status::unbounded);
}

// The price is 3 unless the plant stays off and the dear one, at 8, is needed.
TEST(ProductsWithBinaries, BecomeLinear) {
  const std::string market =
      "follower { var a >= 0; var b >= 0; minimize f: 3*a + 8*b; s.t. need: a + b = 4;";
  expect_rule("binaries", 8,
              {"var on binary; maximize F: need.dual*(1 - on) + on;" + market + "s.t. cap: a <= 1 + 9*on; }",
               "var off integer >= 1, <= 2; maximize F: (off - 1)*2*(a + b);" + market +
                   "s.t. cap: a <= 19 - 9*off; }",
               "var off binary; maximize F: 2*b + 2*off;" + market + "s.t. cap: off*a <= 1; }"});
}

TEST(MultiplierBounds, FollowFromTheCostsAlongACycle) {
  const Model model = parse(
      "var x binary; minimize F: x; follower { var a >= 0; var b >= 0; var c >= 0; maximize f: 3*a;"
      "  s.t. m: 2*a = 2*b; s.t. n: b = c; s.t. cut: 10*c <= 50*(1 - x); }");
  const std::optional<LinearLevel> level = linear_level(model.data(), 1, model.data().blocks[1].constraints);
  const std::vector<Interval> bounds = level ? multiplier_bounds(*level) : std::vector<Interval>(3);
  EXPECT_NEAR(bounds[2].hi, 0.3, 1e-9);
  EXPECT_GE(bounds[2].hi, 0.3);
}

TEST(MultiplierBounds, FollowFromThePairs) {
  const Model model = parse(
      "var p >= 1, <= 4; var d >= 1, <= 5; maximize F: need.dual; follower { var a >= 0, <= 3; var b >= 0, "
      "<= 3; minimize f: "
      "p*a + 9*b; s.t. need: a + b = d; }");
  Budget budget;
  KktSystem system(model.data(), budget);
  const Milp milp = linear_form(system, budget).milp.value_or(Milp());
  const std::vector<Interval> ranges = bounds_through_pairs(milp, budget);
  const Interval price = ranges.at(model.variable("need.dual").index());
  EXPECT_TRUE(price.contains(9));
  EXPECT_TRUE(price.within({0, 10})) << price.lo << " " << price.hi;
  EXPECT_FALSE(hull_rows(milp, ranges).empty());
}

TEST(ChoiceOfMethod, GoesByTheNumberOfTheLeadersChoices) {
  const auto model = [](const std::string& budget) {
    return parse("var x{1..60} binary; minimize F: sum{k in 1..60} (k - 30)*y[k];" + budget +
                 "follower { var y{1..60} >= 0; maximize f: sum{k in 1..60} y[k]; s.t. all: sum{k in 1..60} "
                 "k*y[k] <= 99; s.t. h{k in 1..60}: y[k] <= 1 - x[k]; }");
  };
  for (const char* budget :
       {"s.t. b: sum{k in 1..60} x[k] <= 2;", "s.t. b: sum{k in 1..60} (1 - x[k]) >= 58;",
        "s.t. b: 0.25 >= sum{k in 1..60} 0.1*x[k];"}) {
    EXPECT_NEAR(bits_of_binary_choice(model(budget).data()), std::log2(1 + 60 + 1770), 1e-9);
    EXPECT_EQ(describe(model(budget)).method, Method::branch_cut);
  }
  EXPECT_EQ(describe(model("")).method, Method::kkt);
}

TEST(PointsFirst, ANonlinearSystemHasOneAfterANode) {
  const Result result =
      parse(
          "var p{1..12} >= 1, <= 9; var k >= 1, <= 3; maximize F: sum{t in 1..12} sqrt(p[t])*q[t] - k^3;"
          "follower { var q{1..12} >= 0; maximize f: sum{t in 1..12} (t - p[t])*q[t]; s.t. c{t in 1..12}: "
          "q[t] <= k; s.t. all: sum{t in 1..12} q[t] <= 9; }")
          .solve({.node_limit = 1});
  EXPECT_EQ(result.method, "kkt");
  EXPECT_GT(result.objective.value_or(0), 10);
}

}  // namespace
}  // namespace stackel
