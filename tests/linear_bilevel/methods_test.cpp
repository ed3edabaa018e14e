#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <sstream>

#include "linear_bilevel/random_bilevel.h"
#include "lower_level/convex/kkt_system.h"
#include "stackel/error.h"
#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

constexpr double kNone = std::numeric_limits<double>::infinity();

// STACKEL_SEEDS=100 multiplies the number of random problems by 100.
unsigned seeds(unsigned usual) {
  const char* factor = std::getenv("STACKEL_SEEDS");
  return factor != nullptr ? usual * std::stoi(factor) : usual;
}

// `kkt`, and the four variants of `penalty`.
std::vector<Options> kkt_methods() {
  std::vector<Options> all(1, Options{.method = Method::kkt});
  for (const auto trees : {PenaltyOptions::Trees::single, PenaltyOptions::Trees::multi}) {
    for (const auto penalise : {PenaltyOptions::Penalise::both, PenaltyOptions::Penalise::complementarity}) {
      all.push_back({.method = Method::penalty, .penalty = {trees, penalise}});
    }
  }
  return all;
}

// The optimum is then sought again eagerly, in lanes and in the debug mode.
void expect_optimum(const Model& model, const Options& options, double expected) {
  const Result result = model.solve(options);
  ASSERT_EQ(result.status, std::isinf(expected) ? Status::infeasible : Status::optimal)
      << result.method << ": " << result.message;
  if (std::isinf(expected)) return;
  EXPECT_NEAR(result.objective.value_or(kNone), expected, 2e-4 * std::max(1.0, std::abs(expected)))
      << result.method;
  Options watched = options;
  watched.known_optimum = result.variables;
  watched.threads = 2;
  watched.eager = true;
  const Result again = model.solve(watched);
  EXPECT_EQ(again.status, Status::optimal) << again.method << ": " << again.message;
  EXPECT_NEAR(again.objective.value_or(kNone), expected, 2e-4 * std::max(1.0, std::abs(expected)))
      << again.method;
}

void expect_from_kkt_methods(const std::string& text, double expected) {
  for (const Options& options : kkt_methods()) expect_optimum(parse(text), options, expected);
}

void expect_enumerated_optimum(const RandomBilevel& problem, unsigned seed) {
  const bool maximize = seed % 3 == 0;
  const double scales[] = {1, 1, 0.1, std::sqrt(2.0), 1000};
  const std::string text = problem.text(maximize, scales[seed % 5]);
  SCOPED_TRACE(text);
  const double expected = (maximize ? -1 : 1) * problem.optimum_by_enumeration();
  const Model model = parse(text);
  expect_optimum(model, {.method = Method::branch_cut}, expected);
  const BranchCutOptions some{seed % 2 == 0, seed / 2 % 2 == 0, seed / 4 % 2 == 0, seed / 8 % 2 == 0};
  expect_optimum(model, {.method = Method::branch_cut, .branch_cut = some}, expected);
}

TEST(BranchCut, AgreesWithEnumeration) {
  for (unsigned seed = 0; seed < seeds(600); ++seed)
    expect_enumerated_optimum(RandomBilevel::general(seed), seed);
}

TEST(BranchCut, AgreesWithEnumerationOnInterdiction) {
  for (unsigned seed = 0; seed < seeds(200); ++seed)
    expect_enumerated_optimum(RandomBilevel::interdiction(seed), seed);
}

TEST(BranchCut, IsChosenForIntegerFollowersAndNamesAContinuousLinkingVariable) {
  const std::string rest =
      "minimize F: -x - 10*y; follower { var y integer >= 0, <= 4; minimize f: y; s.t. g: 2*x + 10*y >= 15; "
      "}";
  EXPECT_EQ(parse("var x integer >= 0, <= 8;" + rest).solve().method, "branch-cut");
  try {
    parse("var x >= 0, <= 8;" + rest).solve({.method = Method::branch_cut});
    FAIL();
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find("'x' is continuous"), std::string::npos);
  }
}

TEST(BranchCut, TellsAnUnboundedRelaxationFromAnUnboundedProblem) {
  const std::string follower = "follower { var y integer; minimize f: y; s.t. g: 2*y >= x; }";
  expect_optimum(parse("var x integer >= 0, <= 5; minimize F: -y;" + follower), {}, -3);
  EXPECT_EQ(parse("var x integer >= 0, <= 5; var z; minimize F: z - y;" + follower).solve().status,
            Status::unbounded);
  expect_optimum(
      parse("var x binary; minimize F: x; follower { var y integer; maximize f: y; s.t. g: y >= x; }"), {},
      kNone);
}

TEST(BranchCut, IsIndifferentToTheScaleOfTheFollowersObjective) {
  for (const char* scale : {"1e-12", "1e12"}) {
    const std::string follower = "follower { var y integer <= 9; s.t. g: y >= x; minimize f: y*";
    expect_optimum(parse("var x binary; minimize F: -y;" + follower + scale + "; }"), {}, -1);
  }
}

// The methods share the tree but not the formulation: branch-and-cut uses no optimality conditions.
TEST(Kkt, AgreesWithPenaltyAndBranchCutOnLinearFollowers) {
  for (unsigned seed = 0; seed < seeds(150); ++seed) {
    const std::string text = RandomBilevel::general(seed).text(seed % 2 == 0, seed % 3 == 0 ? 0.1 : 1);
    SCOPED_TRACE(text);
    const Model model = parse(text);
    const Result reference = model.solve({.method = Method::branch_cut, .relax_follower = true});
    ASSERT_TRUE(reference.status == Status::optimal || reference.status == Status::infeasible);
    for (Options options : kkt_methods()) {
      options.relax_follower = true;
      expect_optimum(model, options, reference.objective.value_or(kNone));
    }
  }
}

// The follower projects a point that the leader moves onto a box, so its reply has a closed form.
TEST(Kkt, AgreesWithEnumerationOnQuadraticFollowers) {
  for (unsigned seed = 0; seed < seeds(40); ++seed) {
    std::mt19937 engine(seed);
    const auto whole = [&](int least, int most) {
      return std::uniform_int_distribution(least, most)(engine);
    };
    const int most = seed % 2 == 0 ? 2 : 9;
    std::vector<double> values((most + 1) * (most + 1), 0);
    std::string leader = "0";
    std::string follower = "0";
    for (int k = 1; k <= 4; ++k) {
      const int shift = whole(-4, 4);
      const int first = whole(-3, 3);
      const int second = whole(-3, 3);
      const int target = whole(0, 5);
      const std::string y = "y[" + std::to_string(k) + "]";
      follower += " + (2*" + y + " - (" + std::to_string(shift) + ") - (" + std::to_string(first) +
                  ")*a - (" + std::to_string(second) + ")*b)^2";
      leader += " + (" + y + " - " + std::to_string(target) + ")^2";
      for (int index = 0; index < static_cast<int>(values.size()); ++index) {
        const int a = index / (most + 1);
        const int b = index % (most + 1);
        values[index] +=
            std::pow(std::clamp((shift + first * a + second * b) / 2.0, 0.0, 4.0 + a) - target, 2);
      }
    }
    std::ostringstream text;
    text << "var a integer >= 0, <= " << most << "; var b integer >= 0, <= " << most
         << "; minimize F: " << leader << "; follower { var y{1..4} >= 0; minimize f: " << follower
         << "; s.t. cap {k in 1..4}: y[k] <= 4 + a; }";
    SCOPED_TRACE(text.str());
    expect_from_kkt_methods(text.str(), *std::min_element(values.begin(), values.end()));
  }
}

TEST(Kkt, NeedsNoBoundOnAMultiplier) {
  expect_from_kkt_methods(
      "var x >= 0, <= 2; maximize F: x + 1e-6*y; follower { var y >= 0; minimize f: y; s.t. g: x - 1e-6*y <= "
      "1; }",
      3);
}

TEST(Kkt, IsIndifferentToTheScaleOfTheFollowersObjective) {
  for (const char* scale : {"1e-12", "1e12"}) {
    expect_from_kkt_methods(
        std::string(
            "var x >= 0, <= 1; minimize F: -y; follower { var y <= 9; s.t. g: y >= x; minimize f: y*") +
            scale + "; }",
        -1);
  }
}

TEST(Kkt, ProvesInfeasibilityAndUnboundedness) {
  const std::string follower = "minimize F: -y; follower { var y; minimize f: y; s.t. g: y >= x; }";
  expect_from_kkt_methods("var x >= 0, <= 1;" + follower, -1);
  expect_from_kkt_methods("var x >= 0, <= 1; s.t. G: y >= x + 1;" + follower, kNone);
  for (const Options& options : kkt_methods()) {
    EXPECT_EQ(parse("var x integer >= 0;" + follower).solve(options).status, Status::unbounded);
  }
}

constexpr const char* kMarket = R"(
  follower { var own >= 0; var cheap >= 0, <= 40; var dear >= 0, <= 100; minimize cost: 10*cheap + 30*dear;
             s.t. offered: own <= offer; s.t. balance: own + cheap + dear = 100; })";

TEST(Kkt, PaysPriceTimesQuantity) {
  const std::string text =
      std::string("var offer >= 0, <= 90; maximize income: balance.dual * own - offer;") + kMarket;
  expect_from_kkt_methods(text, 29 * 60);
  EXPECT_NE(kkt_text(parse(text)).value_or("").find("rewritten"), std::string::npos);
}

TEST(Kkt, GivesADualTheSignOfTheFollowersOwnObjective) {
  const std::string leader = "var x >= 1, <= 2; minimize F: g.dual;";
  expect_from_kkt_methods(leader + "follower { var y; maximize f: 3*y; s.t. g: y <= x; }", 3);
  expect_from_kkt_methods(leader + "follower { var y; minimize f: -3*y; s.t. g: y <= x; }", -3);
  expect_from_kkt_methods(leader + "follower { var y; minimize f: y^2; s.t. g: y = x; }", 2);
  expect_from_kkt_methods(leader + "follower { var y; maximize f: -3e-5*y; s.t. g: 1e-5*y >= 1e-5*x; }", -3);
}

TEST(Kkt, SendsANonconvexLeaderThroughTheGlobalEngine) {
  const Model model = parse(
      "var x >= -2, <= 3; minimize F: -x*y + x^3/4; follower { var y >= -1, <= 1; minimize f: (y - x)^2; }");
  expect_optimum(model, {.method = Method::kkt}, -4);
  EXPECT_THROW(model.solve({.method = Method::penalty}), InputError);
}

TEST(Kkt, RefusesANonconvexFollower) {
  const Model model =
      parse("var x >= 0, <= 1; minimize F: y; follower { var y >= -1, <= 1; minimize f: x*y - y^2; }");
  EXPECT_THROW(model.solve({.method = Method::kkt}), InputError);
  EXPECT_EQ(kkt_text(model), std::nullopt);
}

TEST(Kkt, PrintsFreeMultipliersForEqualitiesAndPairsForBounds) {
  const std::string text = kkt_text(parse(std::string("var offer; minimize F: own;") + kMarket)).value_or("");
  EXPECT_NE(text.find("var balance.multiplier;"), std::string::npos);
  EXPECT_NE(text.find("dear.upper_multiplier >= 0 complements dear <= 100;"), std::string::npos);
}

}  // namespace
}  // namespace stackel
