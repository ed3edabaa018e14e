#include "nested/examples.h"

namespace stackel {
namespace {

/// The text with each @ replaced.
std::string with(std::string text, const std::string& value) {
  for (std::size_t at = text.find('@'); at != std::string::npos; at = text.find('@', at))
    text.replace(at, 1, value);
  return text;
}

void expect_by_hybrid(const std::string& text, double objective, Options options = {}) {
  options.method = Method::hybrid;
  expect_optimum(text, objective, options);
}

// h = d (w - 0.1) / 0.7, which is largest at d = 20 and w = 0.5.
TEST(HybridRecourse, TakesARedundantBalance) {
  const std::string mixer =
      "var c >= 0, <= 100; minimize F: c; forall { var d >= 10, <= 20; var w >= 0.3, <= 0.5;"
      "exists { var h >= 0, <= 100; var k >= 0, <= 100; s.t. m: @*(h + k) = @*d;"
      "s.t. a: 0.8*h + 0.1*k = w*d; s.t. b: 0.2*h + 0.9*k = (1 - w)*d; s.t. cap: h <= c; } }";
  for (const char* factor : {"1", "1000", "0.003"}) expect_by_hybrid(with(mixer, factor), 80.0 / 7);
  expect_by_hybrid(
      "var c >= 0, <= 100; minimize F: c; forall { var d >= 10, <= 20; var w >= 0.3, <= 0.5;"
      "var p >= 0.8, <= 0.9; exists { var h >= 0, <= 100; var k >= 0, <= 100; s.t. m: h^2 + k^2 = d;"
      "s.t. a: p*h^2 + 0.1*k^2 = w*d; s.t. b: (1 - p)*h^2 + 0.9*k^2 = (1 - w)*d; s.t. cap: h <= c; } }",
      std::sqrt(80.0 / 7));
}

TEST(HybridRecourse, TakesARedundantBalanceThatIsARatio) {
  const std::string mixer =
      "var c >= 0, <= 100; minimize F: c; forall { var d >= 10, <= 20; var w >= 0.3, <= 0.5;"
      "exists { var h >= 0, <= 100; var k >= 0, <= 100; s.t. m: h + k = d;"
      "s.t. a: (0.8*h + 0.1*k)/@ = w; s.t. b: 0.2*h + 0.9*k = (1 - w)*d; s.t. cap: h <= c; } }";
  for (const char* total : {"d", "(h + k)"}) expect_by_hybrid(with(mixer, total), 80.0 / 7);
}

TEST(HybridRecourse, KeepsABalanceThatIsOnlyNearlyRedundant) {
  const Model model = parse(
      "var c >= 0, <= 100; minimize F: c; forall { var d >= 10, <= 20; var w >= 0.3, <= 0.5;"
      "exists { var h >= 0, <= 100; var k >= 0, <= 100; s.t. m: h + k = d;"
      "s.t. a: 0.8*h + 0.1*k = w*d; s.t. b: 0.2*h + 0.9001*k = (1 - w)*d; s.t. cap: h <= c; } }");
  EXPECT_EQ(model.solve({.method = Method::hybrid}).status, Status::infeasible);
}

// Multiplied out around zero, the constants would be so large that the missing 0.01 passed for rounding.
TEST(HybridRecourse, JudgesRedundancyBesideLargeShifts) {
  const std::string mixer =
      "var c >= 0, <= 100; minimize F: c; forall { var D >= 1e7 + 10, <= 1e7 + 20; var W >= 1e7, <= 1e7 + "
      "0.5;"
      "exists { var h >= -100, <= 100; var k >= -100, <= 100; s.t. m: h + k = D - 1e7;"
      "s.t. a: 0.75*h + 0.25*k = (W - 1e7)*(D - 1e7); s.t. b: 0.25*h + 0.75*k = (1e7 + 1 - W)*(D - 1e7) + @;"
      "s.t. cap: h <= c; } }";
  EXPECT_EQ(parse(with(mixer, "0.01")).solve({.method = Method::hybrid}).status, Status::infeasible);
}

// The arm must reach both sqrt(5) and 1, so a + b = sqrt(5) and a - b = 1.
TEST(HybridRecourse, TakesEqualitiesThatAreSingularAtTheOptimum) {
  expect_by_hybrid(
      "var a >= 0.1, <= 5; var b >= 0.1, <= 5; minimize F: a + 2*b; forall { var x >= 1, <= 2;"
      "var y >= 0, <= 1; exists { var p >= -3.2, <= 3.2; var q >= -3.2, <= 3.2;"
      "s.t. across: a*cos(p) + b*cos(q) = x; s.t. up: a*sin(p) + b*sin(q) = y; } }",
      1.5 * std::sqrt(5.0) - 0.5);
  expect_by_hybrid(
      "var r >= 0, <= 5; minimize F: r; forall { var y >= 0, <= 3;"
      "exists { var z >= -4, <= 4; s.t. e: r*sin(z) = y*(3 - y); } }",
      2.25);
}

TEST(HybridRecourse, TakesShiftedVariables) {
  const std::string valve =
      "var c >= @, <= @ + 100; minimize F: c - @; forall { var q >= @, <= @ + 40; var p >= @ + 4, <= @ + 9;"
      "exists { var o >= @, <= @ + 1; s.t. e: q - @ = (o - @)*(c - @)*sqrt(p - @); } }";
  for (const char* shift : {"0", "273.15", "10000", "(-50000)"}) expect_by_hybrid(with(valve, shift), 20);
}

TEST(HybridRecourse, FollowsTheScenarioAtWhichTheBestOneJumps) {
  for (const Reference& row : references("semi_infinite", "minmaxmin_hard"))
    expect_agreement(read(row.path).solve(), row);
}

// Each x is 90, where its cost of 10 equals that of the last unit of z.
TEST(HybridRecourse, ServesManyScenariosByTheWorstOnesRecourse) {
  expect_by_hybrid(
      "set I := 1..12; var x{I} >= 0, <= 100; var t; minimize F: t; forall { var d{I} >= 50, <= 100;"
      "exists { var z{I} >= 0, <= 100; s.t. meet{i in I}: x[i] + z[i] >= d[i];"
      "s.t. cost: sum{i in I} (10*x[i] + 0.5*z[i]^2) <= t; } }",
      12 * 950);
}

TEST(HybridUnits, FindsTheIncircleWithAndWithoutBounds) {
  const std::string triangle =
      "maximize F: r/@; forall { var u; var v; where d: (u - x)^2 + (v - y)^2 <= r^2;"
      "s.t. a: u >= 0; s.t. b: v >= 0; s.t. c: 3*u + 4*v <= 12*@; }";
  for (const char* unit : {"1", "50", "1000"}) {
    expect_by_hybrid(with("var x; var y; var r >= 0;" + triangle, unit), 1);
    expect_by_hybrid(with("var x >= 0, <= 4*@; var y >= 0, <= 3*@; var r >= 0, <= 3*@;" + triangle, unit), 1);
  }
}

TEST(HybridUnits, FindsAFreeShapeHoweverItIsWritten) {
  const std::string triangle =
      "var x; var y; var r >= 0; maximize F: r; forall { var u; var v; @"
      "s.t. a: u >= 0; s.t. b: v >= 0; s.t. c: 3*u + 4*v <= 12; }";
  expect_by_hybrid(with(triangle, "where d: sqrt((u - x)^2 + (v - y)^2) <= r;"), 1);
  expect_by_hybrid(with(triangle, "where d: abs(u - x) <= r; where e: abs(v - y) <= r;"), 6.0 / 7);
  expect_by_hybrid(with(triangle, "where d: (u + 1e4 - x)^2 + (v + 1e4 - y)^2 <= r^2;"), 1);
}

// With the switch on, z^2 + y <= x is easiest at z = 0, and z^3 + z >= y sets z = 1 at y = 2.
TEST(HybridUnits, TakesNoBigMForTheSizeOfItsRow) {
  expect_by_hybrid(
      "var on binary; var x >= 0, <= 9; minimize F: x - 10*on; forall { var y >= 0, <= 2;"
      "exists { var z >= 0, <= 2; s.t. a: z^3 + z >= y; s.t. b: z^2 + y <= x + 1e9*(1 - on); } }",
      -7);
}

TEST(HybridUnits, LeavesRoomForTheRoundingOfLargeRows) {
  expect_by_hybrid(
      "var x >= 0, <= 1e6; var t; minimize F: t; forall { var d >= 1.1e5, <= 5.3e6;"
      "s.t. r: 37*x + 0.13*(x - d)^2 <= t; }",
      37e6 + 0.13 * 4.3e6 * 4.3e6);
  expect_by_hybrid(
      "var s >= 0, <= 4e7; minimize F: s; forall { var u >= 2.7315e-4, <= 2.7415e-4; var v >= 0, <= 1;"
      "where w: (u - 2.7315e-4)/1e-6 + v <= 1; s.t. b: 1e6*s >= 1e12*(9 - 3*(u - 2.7315e-4)/1e-6 - 4*v); }",
      9e6);
  expect_by_hybrid(
      "var s >= 0, <= 4000; minimize F: s; forall { var y >= 0.1, <= 2.9; s.t. b: 1.3e9*s^2 >= "
      "1.3e15*sin(y); }",
      1000);
}

TEST(HybridUnbounded, TakesScenariosOnAHalfLine) {
  const std::string model = "var x >= 0, <= 100; minimize F: x; forall { var t >= 0; s.t. r: @ <= x; }";
  expect_by_hybrid(with(model, "t*exp(-t)"), std::exp(-1));
  expect_by_hybrid(with(model, "t^3/exp(0.5*t)"), 216 * std::exp(-3));
  expect_by_hybrid(with(model, "t*exp(-t^2)"), std::exp(-0.5) / std::sqrt(2));
  expect_by_hybrid(with(model, "4*sqrt(t) - t"), 4);
}

TEST(HybridUnbounded, AnEndlessViolationRefutesEveryDesign) {
  for (const char* row : {"w <= t", "(1 + x)*w + x^2 >= t"}) {
    const Result result =
        parse(with("var t; var x >= 0, <= 1; minimize F: t + x; forall { var w; s.t. c: @; }", row))
            .solve({.method = Method::hybrid});
    EXPECT_EQ(result.status, Status::infeasible) << row;
  }
  expect_by_hybrid(
      "var t >= 0; var x >= 0, <= 1; minimize F: t - x; forall { var w >= 0; s.t. c: x*w <= t; }", 0);
}

TEST(HybridUnbounded, BoundsASquareOfFreeVariables) {
  expect_by_hybrid(
      "var a; var b; minimize F: b^2 - 4*b; forall { var t >= 0, <= 3.141592653589793;"
      "s.t. g: a*cos(t) + b*sin(t) <= 1; }",
      -3);
}

TEST(HybridUnbounded, SaysSoOnlyOfAnObjectiveThatKeepsFalling) {
  const Result result = parse("var x; minimize F: x; forall { var y >= 1, <= 2; s.t. g: x*y <= 1; }")
                            .solve({.method = Method::hybrid});
  EXPECT_NE(result.message.find("appears to be unbounded"), std::string::npos) << result.message;
}

// The best fit leaves a Chebyshev polynomial, whose largest value is 1.
TEST(HybridFits, ApproximatesAHighPower) {
  expect_by_hybrid(
      "var c{0..14}; var t; minimize F: t; forall { var y >= -1, <= 1;"
      "s.t. up: 2^14*y^15 - c[0] - sum{k in 1..14} c[k]*y^k <= t;"
      "s.t. down: 2^14*y^15 - c[0] - sum{k in 1..14} c[k]*y^k >= -t; }",
      1);
}

// What remains of (u v w)^2 is the product of three Chebyshev polynomials over 8.
TEST(HybridFits, ApproximatesInThreeVariables) {
  const std::string error =
      "(u*v*w)^2 - c[0] - c[1]*u^2 - c[2]*v^2 - c[3]*w^2 - c[4]*u^2*v^2 - c[5]*u^2*w^2 - c[6]*v^2*w^2";
  expect_by_hybrid(with("var c{0..6}; var t; minimize F: t; forall { var u >= -1, <= 1; var v >= -1, <= 1;"
                        "var w >= -1, <= 1; s.t. up: @ <= t; s.t. down: @ >= -t; }",
                        error),
                   0.125);
}

// Each well is 1/4 deep at x = 0, and one of its two sides gains from any other x.
TEST(HybridCuts, SplitsASumOfSeparateScenarios) {
  const std::string wells =
      "set I := 1..@; var x{I} >= -1, <= 1; var t; minimize F: t;"
      "forall { var u{I} >= -2, <= 2; s.t. c: sum{i in I} (u[i]^2 - u[i]^4 + x[i]*u[i]) <= t; }";
  expect_by_hybrid(with(wells, "20"), 5);
  expect_by_hybrid(with(wells, "3"), 0.75, {.eager = true});
}

TEST(HybridStops, WithADesignMendedByItsEpigraphVariable) {
  const std::string fit =
      "var a; var b; var c; var t @; minimize F: t; forall { var y >= -1, <= 1;"
      "s.t. up: 4*y^3 - a - b*y - c*y^2 <= t; s.t. down: 4*y^3 - a - b*y - c*y^2 >= -t; }";
  for (const char* kind : {">= 0", "integer >= 0"}) {
    const Result result =
        parse(with(fit, kind))
            .solve({.method = Method::hybrid, .node_limit = 1, .hybrid = {.local_scenario_search = false}});
    EXPECT_TRUE(result.objective.has_value()) << kind;
    expect_agreement(result, {kind, 1, "optimal", 1}, true);
  }
}

TEST(HybridStops, MendsNoDesignAtTheCostOfAnotherRow) {
  const std::string model =
      "var x >= 0, <= 1; var t >= 0, <= 9; minimize F: t - 5*x; @ forall { var y >= 0, <= 1; s.t. g: 3*x*y "
      "<= t; }";
  for (const char* limit : {"s.t. l: t + x <= 2;", "forall { var z >= 0, <= 1; s.t. l: t*z + x <= 2; }"})
    expect_by_hybrid(with(model, limit), -1, {.hybrid = {.local_scenario_search = false}});
}

}  // namespace
}  // namespace stackel
