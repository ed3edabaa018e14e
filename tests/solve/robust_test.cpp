// Robust models with known optima, in the spellings that `robust-cut` must recognise.
#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "stackel/stackel.h"

namespace stackel {
namespace {

Result expect_by_cuts(const std::string& text, double optimum) {
  Result result = parse(text).solve();
  EXPECT_EQ(result.status, Status::optimal) << text << result.message;
  EXPECT_EQ(result.method, "robust-cut") << text;
  EXPECT_EQ(result.message, "") << text;
  EXPECT_NEAR(result.objective.value_or(infinity), optimum, 2e-4 * (1 + std::abs(optimum))) << text;
  return result;
}

constexpr const char* kEqualShares = "var x{1..40} >= 0, <= 1; maximize F: sum{j in 1..40} x[j];";

// By symmetry all shares are equal, and each is 10 / (40 + the worst total deviation).
TEST(RobustRows, OverABudget) {
  const std::string row = "s.t. r: sum{j in 1..40} (1 + z[j])*x[j] <= 10; }";
  for (const char* set : {"var z{1..40} >= 0, <= 1; where b: sum{j in 1..40} z[j] <= 4;",
                          "var z{1..40} >= -1, <= 1; where b: 8 >= sum{j in 1..40} abs(2*z[j]);",
                          "var z{1..40} binary; where b: sum{j in 1..40} z[j] <= 4.5;",
                          "var z{1..40}; var a{1..40} >= 0, <= 1; where d{j in 1..40}: 100*z[j] = 100*a[j]; "
                          "where b: sum{j in 1..40} a[j] <= 4;"})
    expect_by_cuts(kEqualShares + ("forall {" + (set + row)), 400 / 44.0);
}

TEST(RobustRows, OverAnEllipsoid) {
  const std::string row = "s.t. r: sum{j in 1..40} a[j]*x[j] <= 10; }";
  for (const char* set : {"var a{1..40}; where b: sum{j in 1..40} (a[j] - 1)^2 <= 4;",
                          "var a{1..40} >= -9, <= 9; where b: sqrt(sum{j in 1..40} ((a[j] - 1)/2)^2) <= 1;",
                          "var a{1..40}; where b: sum{j in 1..40} (2*a[j] - a[j]*a[j]) >= 36; where c: sum{j "
                          "in 1..40} a[j] <= 99;"})
    expect_by_cuts(kEqualShares + ("forall {" + (set + row)), 400 / (40 + 2 * std::sqrt(40)));
  expect_by_cuts(
      kEqualShares + ("forall { var a{1..40} <= 1.1; where b: sum{j in 1..40} (a[j] - 1)^2 <= 4;" + row),
      10 / 1.1);
}

TEST(RobustRows, WithIntegerDesigns) {
  const Result result = expect_by_cuts(
      "var x{1..9} binary; maximize F: sum{j in 1..9} x[j];"
      "forall { var z{1..9}; where b: sum{j in 1..9} z[j]^2 <= 1; s.t. r: sum{j in 1..9} (1 + z[j])*x[j] <= "
      "7; }",
      4);
  ASSERT_EQ(result.scenarios.size(), 1U);
  EXPECT_NEAR(result.scenarios[0].margin, 1, 1e-5);
}

TEST(RobustRows, CanBeInfeasible) {
  const Result result =
      parse("var x >= 0, <= 1; minimize F: x; forall { var u >= 0, <= 2; s.t. r: x >= u; }").solve();
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_NE(result.message.find("'r' at u = 2"), std::string::npos) << result.message;
}

// Capacity costs 1, and what it does not cover is bought at 3. The worst total demand is 8 + 2 * budget.
TEST(Recourse, OverWholeAndFractionalBudgets) {
  for (const double budget : {1.0, 1.5, 3.0}) {
    const Model model = parse(
        "var size >= 0, <= 9; var bill; minimize F: size + bill;"
        "forall { var g{1..4} >= 0, <= 1; where b: sum{j in 1..4} g[j] <= " +
        std::to_string(budget) +
        ";"
        "  exists { var own{1..4} >= 0; var bought{1..4} >= 0; s.t. c: sum{j in 1..4} own[j] <= size;"
        "    s.t. d{j in 1..4}: own[j] + bought[j] = 2 + 2*g[j]; s.t. p: 3*sum{j in 1..4} bought[j] <= bill; "
        "} }");
    const double optimum = 9 + 3 * (2 * budget - 1);
    expect_by_cuts(to_mod(model), optimum);
    const Verification short_of_it = verify(model, {{"size", 9}, {"bill", optimum - 9.01}});
    EXPECT_EQ(short_of_it.verdict, Verification::Verdict::infeasible);
  }
}

// Equal shares of the worst total load, 12 + 2 * 2, cost the least.
TEST(Recourse, ThatIsConvexIsProvedAtTheVertices) {
  for (const char* kind : {">= 0, <= 1", "binary"}) {
    const Model model =
        parse(std::string("var bill >= 0, <= 999; minimize F: bill; forall { var g{1..6} ") + kind +
              "; where b: sum{j in 1..6} g[j] <= 2;"
              "  exists { var z{1..4} >= 0, <= 20; s.t. d: sum{k in 1..4} z[k] >= 12 + 2*sum{j in 1..6} "
              "g[j]; s.t. p: sum{k in 1..4} z[k]^2 <= bill; } }");
    const Result result = model.solve({.node_limit = 30});
    EXPECT_EQ(result.status, Status::optimal) << result.message;
    EXPECT_NEAR(result.objective.value_or(0), 64, 0.02);
    EXPECT_EQ(verify(model, {{"bill", 64}}).verdict, Verification::Verdict::feasible);
    EXPECT_EQ(verify(model, {{"bill", 63.99}}).verdict, Verification::Verdict::infeasible);
  }
}

TEST(RobustCut, RefusesASetThatTheDesignMoves) {
  const Model model = parse(
      "var x >= 0, <= 1; maximize F: x; forall { var u >= 0, <= 1; where w: u <= x; s.t. r: x + u <= 1; }");
  EXPECT_THROW(model.solve({.method = Method::robust_cut}), InputError);
  EXPECT_EQ(describe(model).method, Method::hybrid);
}

}  // namespace
}  // namespace stackel
