#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "random/series.h"
#include "stackel/io.h"
#include "stackel/solve.h"

// Families with an optimum in closed form, for the parts of `hybrid` that the generated models do not reach.
namespace stackel::sample {
namespace {

struct Planted {
  std::string text;
  double optimum;  // infinite if it is infeasible
};

class Draw {
 public:
  explicit Draw(unsigned seed) : engine_(seed) {}

  /// In hundredths.
  double operator()(double least, double most) {
    return (std::round(100 * least) +
            static_cast<double>(engine_() % std::lround(100 * (most - least) + 1))) /
           100;
  }
  double unit() { return std::pow(10, static_cast<int>(engine_() % 7) - 2); }

 private:
  std::mt19937 engine_;
};

/// The last balance is the first less the second.
Planted balances(Draw& draw) {
  const double rich = draw(0.7, 0.9);
  const double lean = draw(0.05, 0.25);
  const double most = draw(15, 30);
  return {
      fmt::format("var c >= 0, <= 100; minimize F: c; forall {{ var d >= 10, <= {2}; var w >= 0.3, <= 0.5;"
                  "exists {{ var h >= 0, <= 100; var k >= 0, <= 100; s.t. m: {3}*(h + k) = {3}*d;"
                  "s.t. a: {0}*h + {1}*k = w*d; s.t. b: (1 - {0})*h + (1 - {1})*k = (1 - w)*d;"
                  "s.t. cap: h <= c; }} }}",
                  rich, lean, most, draw.unit()),
      most * (0.5 - lean) / (rich - lean)};
}

/// The incircle of a right triangle, with no bounds.
Planted incircle(Draw& draw) {
  const double a = draw(1, 5);
  const double b = draw(1, 5);
  return {fmt::format("var x; var y; var r >= 0; minimize F: -r; forall {{ var u; var v;"
                      "where d: (u - x)^2 + (v - y)^2 <= r^2; s.t. a: u >= 0; s.t. b: v >= 0;"
                      "s.t. c: u/{} + v/{} <= 1; }}",
                      a, b),
          (std::hypot(a, b) - a - b) / 2};
}

/// The largest squared distance from (x, x) to a box is at one of two corners, and least halfway between
/// them.
Planted distances(Draw& draw) {
  const double lo = draw(-2, 0);
  const double hi = draw(0.5, 3);
  const double weight = draw(0.2, 3);
  return {fmt::format("var x >= -4, <= 4; var t; minimize F: t/{3}; forall {{ var u >= {0}, <= {1};"
                      "var v >= {0}, <= {1}; s.t. g: {3}*((x - u)^2 + {2}*(2*v - 2*x)^2) <= t; }}",
                      lo, hi, weight, draw.unit()),
          (1 + 4 * weight) * std::pow((hi - lo) / 2, 2)};
}

/// The scenarios hold a free x at or below a limit, which may or may not bind.
Planted parabola(Draw& draw) {
  const double a = draw(0.1, 3);
  const double b = draw(-3, 6);
  const double limit = draw(0.2, 2);
  const double x = std::min(b / (2 * a), limit);
  return {fmt::format(
              "var x; minimize F: {}*x^2 - ({})*x; forall {{ var y >= 0, <= 3; s.t. g: x*sin(y) <= {}; }}", a,
              b, limit),
          (a * x - b) * x};
}

/// y^n exp(-r y) peaks at n / r. A positive drift outgrows every design.
Planted half_line(Draw& draw) {
  const double power = std::round(draw(1, 4));
  const double rate = draw(0.5, 2);
  if (draw(0, 1) < 0.3) {
    return {fmt::format("var x >= 0, <= 1; var t; minimize F: t; forall {{ var y >= 0; s.t. g: ({} + x)*y + "
                        "0.4*sin(y) <= t; }}",
                        rate),
            infinity};
  }
  return {fmt::format("var t; minimize F: t; forall {{ var y >= 0; s.t. g: y^{}*exp(-{}*y) <= t; }}", power,
                      rate),
          std::pow(power / rate, power) * std::exp(-power)};
}

/// The best fit of a power by lower ones leaves a Chebyshev polynomial.
Planted fit(Draw& draw) {
  const double degree = std::round(draw(3, 7));
  const double radius = draw(1, 2);
  return {fmt::format("var c{{0..{0}}}; var t; minimize F: t; forall {{ var y >= -{1}, <= {1};"
                      "s.t. a: y^({0} + 1) - c[0] - sum{{k in 1..{0}}} c[k]*y^k <= t;"
                      "s.t. b: y^({0} + 1) - c[0] - sum{{k in 1..{0}}} c[k]*y^k >= -t; }}",
                      degree, radius),
          2 * std::pow(radius / 2, degree + 1)};
}

/// The recourse serves y from x - a or from x + a, so the worst y is x itself, where it jumps. The ends of
/// the range are nearer to one of them.
Planted jump(Draw& draw) {
  const double a = draw(0.5, 2);
  const double pull = draw(-0.2, 0.2);
  return {fmt::format("var x >= -0.3*{0}, <= 0.3*{0}; var t; minimize F: t + (x - ({1})*{0})^2;"
                      "forall {{ var y >= -1.5*{0}, <= 1.5*{0}; exists {{ var z >= -1, <= 1;"
                      "s.t. g: (y - x - {0}*z)^2 + 9*{0}^2*(1 - z^2) <= t; }} }}",
                      a, pull),
          a * a};
}

struct Family {
  const char* name;
  Planted (*make)(Draw&);
};

void PrintTo(const Family& family, std::ostream* out) { *out << family.name; }  // NOLINT: named by GoogleTest

void expect_planted(const Result& result, double optimum) {
  ASSERT_EQ(result.status, std::isinf(optimum) ? Status::infeasible : Status::optimal) << result.message;
  if (std::isinf(optimum)) return;
  const double size = std::max(1.0, std::abs(optimum));
  EXPECT_LE(result.bound.value_or(infinity), optimum + 1e-7 * size);
  EXPECT_NEAR(result.objective.value_or(infinity), optimum, 1.2e-4 * size);
}

class PlantedOptima : public testing::TestWithParam<Family> {};

TEST_P(PlantedOptima, AreFoundByHybrid) {
  for (unsigned seed = first_seed(); seed < first_seed() + case_count(8); ++seed) {
    Draw draw(seed);
    const Planted planted = GetParam().make(draw);
    SCOPED_TRACE("seed " + std::to_string(seed) + ": " + planted.text);
    const Options options{
        .method = Method::hybrid, .threads = 1, .hybrid = {.local_scenario_search = seed % 4 != 3}};
    expect_planted(parse(planted.text).solve(options), planted.optimum);
  }
}

INSTANTIATE_TEST_SUITE_P(, PlantedOptima,
                         testing::Values(Family{"forall_balances", balances},
                                         Family{"forall_incircle", incircle},
                                         Family{"forall_distances", distances},
                                         Family{"forall_parabola", parabola},
                                         Family{"forall_half_line", half_line}, Family{"forall_fit", fit},
                                         Family{"forall_jump", jump}),
                         testing::PrintToStringParamName());

}  // namespace
}  // namespace stackel::sample
