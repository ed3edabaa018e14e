// What is checked or said besides a point: rays, duals, the domains of powers, and notes.
#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <string>

#include "solve/verify_ray.h"
#include "stackel/error.h"
#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

using Verdict = Verification::Verdict;

std::string fault_of(const std::string& text, const Ray& ray) {
  const Model model = parse(text);
  Budget budget;
  return ray_fault(PreparedModel(model.data(), {}, budget), ray, {}, budget).value_or("");
}

bool has(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

TEST(Rays, AreHeldAgainstBoundsRowsAndTheObjective) {
  const std::string model =
      "var x >= 0; var y >= 0; var z <= 5; minimize f: (x - y)^2 - x - z; s.t. c: x - y <= 2;";
  EXPECT_EQ(fault_of(model, {{1, 1, 0}, {1, 1, 0}}), "");
  EXPECT_TRUE(has(fault_of(model, {{1, 1, 0}, {1, 0.5, 0}}), "'c' may end"));
  EXPECT_TRUE(has(fault_of(model, {{1, 1, 0}, {1, 1.001, 0}}), "does not improve"));
  EXPECT_TRUE(has(fault_of(model, {{1, 1, 0}, {0, 0, 1}}), "does not improve"));
  EXPECT_TRUE(has(fault_of(model, {{9, 1, 0}, {1, 1, 0}}), "'c' is violated"));
}

TEST(Replies, AreNotRefutedByAPointThatLeansOnATangentRow) {
  const Model model = parse(
      "var x >= -2, <= 2; minimize F: 0.7*(x - 0.5*y) + 1.6*y + 1.8*y^3;"
      "follower { var y >= -2, <= 2; minimize f: -1.4*(y - 0.5*x) + 0.7*(x - 0.75)^3*y;"
      "  s.t. c: -1.4*tanh(y + 0.25) + 1.4*(x + 0.5*y - 0.5)*y + 0.5 <= 0; }");
  const Result result = model.solve();
  EXPECT_EQ(result.status, Status::optimal) << result.message;
  EXPECT_NEAR(result.objective.value_or(0), 0.4469, 2e-4);
}

TEST(Replies, AreOptimalAtTheEdgeOfTheChoicesThatHaveOne) {
  const std::string leader = "var x >= -1, <= 1100; minimize F: -x + 3*z; follower { var y >= 0, <= 10;";
  const std::pair<std::string, double> cases[] = {
      {"var z >= 0, <= 1; maximize f: z + y; s.t. c: 2*y/(y + 1) >= x; }", 3 - 20.0 / 11},
      {"var z >= 0, <= 1; maximize f: z + 0.01*y*z; s.t. c: 2*sqrt(y) - y >= x; }", 2},
      {"var z binary; maximize f: z + y; s.t. c: 0.7*y - y^2 >= x; }", 2.8775},
      {"var z >= 0, <= 1; maximize f: z + y; s.t. c: 2*y/(y + 1) >= x; s.t. d: y*z <= 50*y + z^2; }",
       3 - 20.0 / 11}};
  for (const auto& [follower, optimum] : cases) {
    const Result result = parse(leader + follower).solve({.node_limit = 200});
    EXPECT_NEAR(result.objective.value_or(0), optimum, 1e-3) << follower << result.message;
    EXPECT_LE(result.bound.value_or(0), optimum + 1e-9);
  }
  const Model model = parse(leader + cases[0].first);
  EXPECT_EQ(model.solve().status, Status::optimal);
  for (const double beyond : {0.0, 1e-15, 1e-12, 1e-8})
    EXPECT_EQ(verify(model, {{"x", 20.0 / 11 + beyond}, {"y", 10}, {"z", 0}}).verdict, Verdict::infeasible)
        << beyond;
}

TEST(Designs, GainNothingJustOutsideTheDomainOfARoot) {
  const Model valve =
      parse("var p >= 0, <= 20; minimize F: p; forall { var d >= 10, <= 30; s.t. c: 10*sqrt(p - 1) >= d; }");
  EXPECT_NEAR(valve.solve().objective.value_or(0), 10, 2e-3);
  EXPECT_EQ(verify(valve, {{"p", 1 - 1e-11}}).verdict, Verdict::infeasible);
  EXPECT_EQ(
      parse("var x >= -2, <= 3; minimize F: x; forall { var u >= 0, <= 1; s.t. c: sqrt(sqrt(x)) >= 5 + u; }")
          .solve()
          .status,
      Status::infeasible);
  EXPECT_NEAR(parse("var x >= 0, <= 5; var t >= -100, <= 100; minimize F: t;"
                    "forall { var u >= 1, <= 2; s.t. c: t >= u*x - 3*sqrt(x - 1); }")
                  .solve()
                  .objective.value_or(0),
              0.875, 2e-4);
}

TEST(Bounds, AreNotClaimedForARecycleThatGrowsWithoutEnd) {
  for (const char* least : {"0", "1e6", "1e12", "1e17", "4e26"}) {
    const Result result = parse(std::string("var r >= 0, <= 1; var F >= ") + least +
                                "; maximize c: F; s.t. balance: F = 100 + r*F;")
                              .solve();
    EXPECT_EQ(result.status, Status::limit) << least;
    EXPECT_EQ(result.bound, std::nullopt) << least;
  }
}

TEST(Rays, AreHeldAgainstTheFollowers) {
  const std::string model =
      "var x >= 0; minimize F: -y; follower { var y; minimize f: 1e-9*y; s.t. c: y >= x; }";
  EXPECT_EQ(fault_of(model, {{0, 0}, {1, 1}}), "");
  EXPECT_TRUE(has(fault_of(model, {{0, 0}, {0, 1}}), "would not answer so"));
}

// Boxes of two sizes tell an unbounded problem from one with an optimum.
TEST(Rays, OfRandomLinearProblemsAreVerified) {
  std::mt19937 engine(1);
  const auto form = [&] {
    std::string text = "0";
    for (const char* name : {"x[1]", "x[2]", "y[1]", "y[2]"})
      text += " + " + std::to_string(static_cast<int>(engine() % 9) - 4) + "*" + name;
    return text;
  };
  int unbounded = 0;
  for (int round = 0; round < 150; ++round) {
    std::string rest = "minimize F: " + form();
    rest += std::string("; follower { var y {1..2} >= 0") + (round % 3 == 0 ? " integer" : "");
    rest += "; minimize f: " + form();
    for (const char* name : {"a", "b"}) rest += std::string("; s.t. ") + name + ": " + form() + " <= 3";
    rest += "; }";
    const std::string text = (round % 3 == 0 ? "var x {1..2} binary;" : "var x {1..2} >= 0;") + rest;
    SCOPED_TRACE(text);
    const Options options{.method = round % 3 == 2 ? Method::penalty : Method::automatic, .node_limit = 2000};
    const Result result = parse(text).solve(options);
    EXPECT_FALSE(has(result.message, "verif")) << result.message;
    if (result.status != Status::unbounded) continue;
    ++unbounded;
    const Result boxed = parse(text + "s.t. box {i in 1..2}: x[i] + y[i] <= 1e5;").solve(options);
    EXPECT_LT(boxed.objective.value_or(0), -1e3);
  }
  EXPECT_GE(unbounded, 15);
}

TEST(Duals, OfARowWithOnlyFixedVariablesAreFree) {
  for (const Method method : {Method::kkt, Method::penalty}) {
    const Result result = parse(
                              "var x >= 0, <= 4; minimize F: x; s.t. price: market.dual >= 5;"
                              "follower { var b >= 3, <= 3; minimize f: 10*b; s.t. market: b = x; }")
                              .solve({.method = method});
    ASSERT_EQ(result.status, Status::optimal) << result.message;
    EXPECT_NEAR(result["x"], 3, 1e-9);
  }
}

TEST(Duals, AreVerifiedAndKeepTheirUnits) {
  for (const auto& [cost, row, price] : {std::tuple("1", "1", 3.0), std::tuple("1e-9", "1", 3e-9),
                                         std::tuple("1", "1e-9", 3e9), std::tuple("1e9", "1e9", 3.0)}) {
    const Model model = parse(std::string("var x >= 5, <= 5; minimize F: need.dual;") +
                              "follower { var a >= 0, <= 4; var b >= 0; minimize f: " + cost +
                              "*(a + 3*b); s.t. need: " + row + "*(a + b - x) >= 0; }");
    const Result result = model.solve();
    ASSERT_EQ(result.status, Status::optimal) << result.message;
    EXPECT_NEAR(result["need.dual"], price, 1e-9 * price);
    for (const double factor : {1.0, 0.99, 1.01, 0.0, -1.0}) {
      const Verification check = verify(model, {{"x", 5}, {"a", 4}, {"b", 1}, {"need.dual", factor * price}});
      EXPECT_EQ(check.verdict, factor == 1 ? Verdict::feasible : Verdict::infeasible)
          << cost << ' ' << factor;
    }
  }
}

TEST(Powers, KeepABaseOfZero) {
  const Result reply = parse(
                           "var x >= 1.5, <= 3; minimize F: (x - 2)^2 + y;"
                           "follower { var y >= 0, <= 5; minimize f: y^x + y; }")
                           .solve();
  ASSERT_EQ(reply.status, Status::optimal) << reply.message;
  EXPECT_NEAR(reply.objective.value_or(1), 0, 1e-4);
  std::mt19937 engine(2);
  for (int round = 0; round < 40; ++round) {
    const int least = static_cast<int>(engine() % 4) - 2;
    const double a = static_cast<double>(engine() % 7) - 3;
    const double b = static_cast<double>(engine() % 7) - 3;
    double best = INFINITY;
    for (int n = 0; n <= 3; ++n) {
      for (int e = n == 0 ? std::max(least, 0) : least; e <= 2; ++e)
        best = std::min(best, std::pow(n, e) + a * n + b * e);
    }
    const std::string text = "var n integer >= 0, <= 3; var e integer <= 2, >= " + std::to_string(least) +
                             "; minimize f: n^e + " + std::to_string(a) + "*n + " + std::to_string(b) + "*e;";
    const Result result = parse(text).solve();
    EXPECT_EQ(result.status, Status::optimal) << text;
    EXPECT_NEAR(result.objective.value_or(NAN), best, 1e-3) << text;
  }
}

TEST(Powers, RefuseANegativeBaseOnlyWhereItMatters) {
  const std::string objective = "minimize f: (x - y)^e;";
  const std::string variables = "var x >= 0, <= 3; var y >= 0, <= 2;";
  EXPECT_THROW(parse(variables + "var e integer >= 1, <= 3;" + objective).solve(), InputError);
  EXPECT_NEAR(
      parse(variables + "var e >= 1, <= 3; s.t. c: x >= y + 2;" + objective).solve().objective.value_or(0), 2,
      1e-3);
  EXPECT_NEAR(parse(variables + "var e >= 1, <= 2; s.t. c: 0 <= x - y <= 2; maximize f: (x - y)^e;")
                  .solve()
                  .objective.value_or(0),
              4, 1e-3);
  EXPECT_NEAR(parse(variables + "var e >= 0.6, <= 0.9;" + objective).solve().objective.value_or(1), 0, 1e-3);
}

TEST(Notes, NameAFollowerWithoutVariables) {
  const Model model =
      parse("var x >= 0; var y >= 0; minimize F: x - y; follower idle { minimize f: y; s.t. c: y <= 2; }");
  const Result result = model.solve();
  EXPECT_EQ(result.objective, -2);
  EXPECT_TRUE(has(result.message, "'idle' owns no variable"));
  EXPECT_EQ(describe(model).notes, std::vector{result.message});
}

TEST(Notes, NameAForallWithoutScenarios) {
  const auto message = [](const std::string& scenarios) {
    return parse("var x >= 0, <= 1; minimize F: x; forall s { " + scenarios + " s.t. c: x*w <= 1; }")
        .solve()
        .message;
  };
  EXPECT_EQ(message("var w >= 0, <= 1; where w1: w >= x;"), "");
  EXPECT_TRUE(
      has(message("var w; where lo: w >= 1; where hi: w <= 0;"), "No scenario of 's' is admissible,"));
  EXPECT_TRUE(has(message("var w integer >= 0.2, <= 0.8;"), "No scenario of 's' is admissible,"));
  EXPECT_TRUE(has(message("var w >= 0.5, <= 1; where w1: w <= x;"), "admissible at this design"));
}

}  // namespace
}  // namespace stackel
