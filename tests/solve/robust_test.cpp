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

TEST(RobustRows, OverAnEllipseFarFromTheOrigin) {
  for (const char* centre : {"param c := 350;", "param c := 101325;", "param c := 3e7;"}) {
    const std::string ellipse = "e: ((p - c)^2 - 1.98*(p - c)*(q - c) + (q - c)^2)/(1 - 0.99^2) <= 1;";
    for (const std::string& model :
         {"var t >= 0; minimize F: t; forall { var p; var q; where " + ellipse +
              "s.t. k: p + q - 2*c <= t; }",
          "var p >= c - 5, <= c + 5; var q >= c - 5, <= c + 5; maximize F: p + q - 2*c; s.t. " + ellipse}) {
      const Result result = parse(centre + model).solve();
      EXPECT_EQ(result.status, Status::optimal) << centre << model << result.message;
      EXPECT_NEAR(result.objective.value_or(0), std::sqrt(3.98), 3e-4) << centre << model;
    }
  }
}

TEST(Recourse, WithIdleBoundsOfABillion) {
  expect_by_cuts(
      "set I := 1..3; var cap{I} >= 0; var t; minimize F: sum{i in I} (1 + 0.1*i)*cap[i] + t;"
      "forall { var d{I} >= 80, <= 120; where b: sum{i in I} abs(d[i] - 100)/20 <= 1.5;"
      "  exists { var f{I, I} >= 0, <= 1e9; var buy{I} >= 0, <= 1e9; s.t. s{i in I}: sum{j in I} f[i, j] <= "
      "cap[i];"
      "    s.t. m{j in I}: sum{i in I} 0.95*f[i, j] + buy[j] >= d[j];"
      "    s.t. c: sum{i in I, j in I} 0.3*abs(i - j)*f[i, j] + sum{j in I} 7.3*buy[j] <= t; } }",
      423.157895);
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
