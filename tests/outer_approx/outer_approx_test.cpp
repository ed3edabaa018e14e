#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "evaluate/convexity.h"
#include "model/algebra.h"
#include "model/model_data.h"
#include "stackel/stackel.h"
#include "subsolvers/nlp/local_nlp.h"

namespace stackel {
namespace {

constexpr Method kMethods[] = {Method::oa, Method::quadratic_oa, Method::lp_nlp, Method::qp_nlp};
constexpr const char* kVariables =
    "var x >= -2, <= 3; var y >= -1, <= 2; var p >= 0.5, <= 4; var q >= 0, <= 2;";

// Whether the formula is proved convex. If so, its terms must add up to it and be convex at sampled points.
bool proved_convex(const std::string& formula) {
  ModelData model = parse(std::string(kVariables) + "minimize f: " + formula + ";").data();
  std::vector<Interval> box;
  box.reserve(model.variables.size());
  for (const VariableData& variable : model.variables) box.push_back({variable.lower, variable.upper});
  const std::optional<ConvexSum> sum =
      Convexity(model.graph, box, [] { return false; }).convex_sum(model.leader().objective, 1);
  if (!sum) return false;
  std::mt19937 random(1);
  for (int sample = 0; sample < 40; ++sample) {
    std::vector<double> a, b, middle;
    for (const Interval side : box) {
      std::uniform_real_distribution<double> inside(side.lo, side.hi);
      a.push_back(inside(random));
      b.push_back(inside(random));
      middle.push_back((a.back() + b.back()) / 2);
    }
    double total = sum->constant;
    for (const Term& term : sum->terms) {
      const auto value = [&](const std::vector<double>& at) {
        return term.coefficient * value_at(model.graph, term.node, at);
      };
      total += value(a);
      const double chord = (value(a) + value(b)) / 2;
      if (std::isfinite(chord)) {
        EXPECT_LE(value(middle), chord + 1e-9 * (1 + std::abs(chord))) << formula;
      }
    }
    if (const double truth = value_at(model.graph, model.leader().objective, a); std::isfinite(truth)) {
      EXPECT_NEAR(total, truth, 1e-9 * (1 + std::abs(truth))) << formula;
    }
  }
  return true;
}

TEST(Convexity, ProvesEachKindOfPattern) {
  for (const char* formula : {"exp(x^2 + y) - log(p) + abs(x - y) + max(x^2, 1/p)",
                              "-sqrt(4 - x^2)",
                              "(exp(x) + q)^2 + q^1.5 + p^3",
                              "x*(4*x + 3*y) + y*(3*x + 6*y) - x",
                              "x^2 - 2*x*y + y^2",
                              "2*(x + y)^2 + 2*(x - y)^2 - x^2",
                              "sqrt(x^2 + 2*(y - 1)^2 + 1)",
                              "sqrt(x^2 + x*y + y^2)",
                              "log(exp(x) + 2*exp(y))",
                              "-p^0.3*q^0.7",
                              "-sqrt(p*q)",
                              "1/(p*(q + 1)^2)",
                              "q^3/p^2",
                              "exp(x)*exp(y)",
                              "p*log(p)",
                              "(x^2 + y^2)/p",
                              "-q/(q + 1)",
                              "p*(exp(x/p) - log(1 + q/p))",
                              "x^2 + sin(x)",
                              "p*exp(p)",
                              "exp(p) + exp(q) + 0.5*p*q",
                              "-sin(q)"}) {
    EXPECT_TRUE(proved_convex(formula)) << formula;
  }
}

TEST(Convexity, ClaimsNothingFalse) {
  for (const char* formula :
       {"x*y", "x^3", "1/x", "x^(-2)", "(x^2 - 1)^2", "(x^2 - 1)^1.5", "x^2 - 2.000001*x*y + y^2",
        "sqrt(x^2 - 1)", "sqrt(abs(x))", "-p^0.6*q^0.6", "q^2/p^2", "-sqrt(x*y)", "min(x, y)",
        "p*exp(x/p + y)", "x^2/y", "x^2 - abs(x)", "0.4*x^2 + sin(x)", "tan(x)", "log(exp(x) - 0.1)"}) {
    EXPECT_FALSE(proved_convex(formula)) << formula;
  }
}

std::string random_formula(std::mt19937& random, int depth) {
  constexpr const char* kLeaves[] = {"x", "y", "p", "q", "(q + 1)", "(x - y)"};
  constexpr const char* kForms[] = {"({} + {})",   "({} - 2*{})", "({}*{})",  "({}/{})", "max({}, {})",
                                    "min({}, {})", "({})^2",      "({})^3",   "(1/{})",  "sqrt({})",
                                    "({})^1.5",    "exp({})",     "log({})",  "abs({})", "(-{})",
                                    "atan({})",    "cos({})",     "({})^(-2)"};
  if (depth == 0 || random() % 5 == 0) return kLeaves[random() % std::size(kLeaves)];
  const char* const form = kForms[random() % std::size(kForms)];
  const std::string first = random_formula(random, depth - 1);
  return fmt::format(fmt::runtime(form), first, random_formula(random, depth - 1));
}

TEST(Convexity, HoldsAtSampledPointsOfRandomFormulas) {
  std::mt19937 random(7);
  int proved = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    try {
      proved += proved_convex(random_formula(random, 3)) ? 1 : 0;
    } catch (const InputError&) {  // such as 1/(x - x)
    }
  }
  EXPECT_GT(proved, 600);
}

void expect_all_methods(const std::string& text, Status status, double objective = 0, Options options = {}) {
  const Model model = parse(text);
  for (const Method method : kMethods) {
    options.method = method;
    const Result result = model.solve(options);
    ASSERT_EQ(result.status, status) << to_string(method) << ": " << result.message << "\n" << text;
    EXPECT_EQ(result.message.find("stalled"), std::string::npos) << to_string(method) << "\n" << text;
    if (status != Status::optimal) continue;
    EXPECT_NEAR(result.objective.value_or(kInfinity), objective, 2e-4 * (1 + std::abs(objective)))
        << to_string(method) << "\n"
        << text;
  }
}

TEST(OuterApproximation, ExcludesInfeasibleAssignments) {
  const std::string text =
      "var x >= -2, <= 2; var z >= -2, <= 2; var k binary; minimize f: -4*k - x - z;"
      "c: (x - z)^2 + (x + z)^2 + 3*k <= 2 + x + z;";
  for (const auto solver : {OuterApproxOptions::NlpSolver::local, OuterApproxOptions::NlpSolver::cuts}) {
    expect_all_methods(text, Status::optimal, -2,
                       {.outer_approx = {.nlp_solver = solver, .presolve = false}});
  }
}

TEST(OuterApproximation, SplitsSeparableSums) {
  expect_all_methods(
      "var k{1..12} integer >= -3, <= 3; minimize f: k[1]; ball: sum {i in 1..12} (k[i] - 0.5)^2 <= 2.9;",
      Status::infeasible);
}

TEST(OuterApproximation, HandlesFreeVariablesAndOpenDomains) {
  expect_all_methods("var x <= 2; var t; maximize h: t; c: t <= log(x);", Status::optimal, std::log(2));
  expect_all_methods("var x; var n integer; minimize f: (x - 1000.3)^2 + (x - n)^2;", Status::optimal, 0.045);
  expect_all_methods("var x >= 0; var y >= 0; maximize f: sqrt(x*y); c: x + 4*y <= 4;", Status::optimal, 1);
  expect_all_methods("var x; var y; minimize f: sqrt(x^2 + y^2) + 0.5*x;", Status::optimal, 0);
  EXPECT_EQ(parse("var x; var y; minimize f: x; c: x + exp(y) <= 0;").solve({.time_limit = 5}).bound,
            std::nullopt);
}

TEST(OuterApproximation, RelaxesDefiningEqualitiesOnly) {
  const std::string variables = "var x >= -3, <= 3; var n integer >= 0, <= 3; var cost; var total;";
  expect_all_methods(variables + "minimize f: total; a: total = cost + n; b: cost = (x - 2.2)^2; c: x <= n;",
                     Status::optimal, 2.04);
  for (const char* rest :
       {"maximize f: cost; b: cost = x^2;", "minimize f: cost + n; b: cost = x^2; c: cost + n >= 2.5;",
        "var v >= 1; minimize f: v + (x - 0.5)^2; b: v = x^2;"}) {
    EXPECT_THROW(parse(variables + rest).solve({.method = Method::oa}), InputError) << rest;
  }
}

TEST(OuterApproximation, NamesWhatItCannotProve) {
  // Convex, but neither by composition nor smooth enough for an interval Hessian.
  const Model model = parse("var x >= -3, <= 3; maximize f: x; tricky: x*abs(x) + 2*x^2 <= 3;");
  EXPECT_EQ(describe(model).method, Method::spatial);
  try {
    model.solve({.method = Method::lp_nlp});
    FAIL() << "the method was not refused";
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find("'tricky' cannot be proved convex"), std::string::npos)
        << error.what();
  }
  const Result result = model.solve({.method = Method::lp_nlp, .assume_convex = true});
  EXPECT_NEAR(result.objective.value_or(0), 1, 1e-4);
  EXPECT_NE(result.message.find("assumed"), std::string::npos);
}

// Units that are on or off, with convex costs and yields, and an integer in a curve of its own.
std::string random_synthesis(std::mt19937& random) {
  const auto number = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random() % 101) / 100;
  };
  std::string text = "var x{1..3} >= 0; var z{1..3} >= 0; var b{1..3} binary; var n integer >= 1, <= 6;";
  std::string cost = fmt::format("{}/n + (n - {})^2", number(1, 9), number(0, 4));
  for (int i = 1; i <= 3; ++i) {
    text += fmt::format("on{0}: x[{0}] <= {1}*{2}; yield{0}: z[{0}] <= {3}*log(1 + x[{0}]);", i, number(2, 9),
                        fmt::format(fmt::runtime(random() % 2 == 0 ? "b[{}]" : "(1 - b[{}])"), i),
                        number(0.5, 2));
    cost +=
        fmt::format(" + {1}*b[{0}] + {2}*(x[{0}] - {3})^2", i, number(-3, 3), number(0.1, 1), number(-1, 1));
  }
  return text + fmt::format(
                    "minimize f: {}; need: z[1] + z[2] + z[3] + 0.2*n >= {}; norm: sqrt(x[1]^2 + x[2]^2) <= "
                    "n + {}*b[3];",
                    cost, number(1, 8), number(0, 20));
}

TEST(OuterApproximation, AgreesWithTheSpatialSearch) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 40; ++trial) {
    const std::string text = random_synthesis(random);
    const Result truth = parse(text).solve({.method = Method::spatial, .abs_gap = 1e-5, .rel_gap = 1e-5});
    const OuterApproxOptions variant{static_cast<OuterApproxOptions::NlpSolver>(trial % 3), trial % 2 == 0,
                                     trial % 5 != 0, true, trial % 7 != 0};
    expect_all_methods(text, truth.status, truth.objective.value_or(0), {.outer_approx = variant});
  }
}

TEST(LocalNlp, SolvesLargeProblemsWithIpopt) {
  // By symmetry x = 1/2 and y = 1/4, where the rows' multipliers are 1.
  const Model model = parse(
      "var x{1..100}; var y{1..100}; minimize f: sum {i in 1..100} (y[i] - x[i]);"
      "c{i in 1..100}: x[i]^2 - y[i] <= 0;");
  LocalNlp solver(high_point_problem(model.data()));
  std::vector<double> point(200, 3);
  Budget budget;
  const LocalNlp::Result result = solver.solve(std::vector<Interval>(200), point, budget);
  EXPECT_NEAR(result.objective, -25, 1e-5);
  EXPECT_LE(result.violation, 1e-8);
  EXPECT_NEAR(point[7], 0.5, 1e-6);
  EXPECT_NEAR(solver.multipliers()[7], 1, 1e-6);
}

}  // namespace
}  // namespace stackel
