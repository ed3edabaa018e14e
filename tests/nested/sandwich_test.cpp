#include <random>

#include "limits/scratch_file.h"
#include "nested/examples.h"
#include "stackel/error.h"
#include "stackel/option_table.h"

namespace stackel {
namespace {

const Options kSandwich = {.method = Method::sandwich};

std::vector<Reference> traps() {
  std::vector<Reference> rows = references("traps", "for-sandwich");
  for (const Reference& row : references("reports", "for-sandwich")) rows.push_back(row);
  return rows;
}

/// Half of the nodes come after a checkpoint.
Result solve_in_two_stages(const Reference& row, Options options) {
  const ScratchFile file;
  const Model model = read(row.path);
  options.node_limit /= 2;
  options.checkpoint = file.path;
  expect_agreement(model.solve(options), row, true);
  options.resume = file.path;
  return model.solve(options);
}

TEST(Sandwich, SolvesTheTraps) {
  for (const Reference& row : traps()) expect_agreement(read(row.path).solve(kSandwich), row);
}

TEST(Sandwich, SolvesMixedIntegerProblems) {
  for (const Reference& row : references("mixed_integer"))
    expect_agreement(read(row.path).solve(kSandwich), row);
}

TEST(Sandwich, PresetsAreNeverWrong) {
  for (const Method method : {Method::sandwich_2014, Method::sandwich_2020}) {
    for (const Reference& row : traps())
      expect_agreement(solve_in_two_stages(row, {.method = method, .node_limit = 150}), row, true);
  }
}

TEST(Sandwich, AnyMixOfPartsIsSound) {
  const auto is_sandwich = [](const OptionGroup& group) { return group.title == "Branch-and-Sandwich"; };
  const std::vector<OptionSpec>& parts =
      std::find_if(option_table().begin(), option_table().end(), is_sandwich)->options;
  std::vector<Reference> rows = traps();
  for (const Reference& row : references("mixed_integer", "_bard_")) rows.push_back(row);
  std::mt19937 random(7);
  int solved = 0;
  for (int trial = 0; trial < 260; ++trial) {
    Options options = {.method = Method::sandwich, .node_limit = 30};
    std::string flags;
    for (const OptionSpec& part : parts) {
      part.set(options, static_cast<double>(random() % (static_cast<int>(part.most) + 1)));
      flags.append(" --").append(part.name).append("=").append(part.text(options));
    }
    if (options.sandwich.inner_upper == SandwichOptions::InnerUpper::none)
      options.sandwich.response_cuts.reset();
    SCOPED_TRACE(flags);
    const Reference& row = rows[trial % rows.size()];
    const Result result = solve_in_two_stages(row, options);
    expect_agreement(result, row, true);
    solved += static_cast<int>(result.status == Status::optimal);
  }
  EXPECT_GT(solved, 180);
}

TEST(Sandwich, GainsNothingFromTheFollowersTolerance) {
  // A flat follower: a reply within 1e-6 of its optimum would give 228.8.
  expect_optimum(
      "var x >= 0, <= 15; minimize F: (10 - x)^3 + (10 - y)^3; s.t. G: y <= x;"
      "follower { var y >= 0, <= 20; minimize f: (x + 2*y - 15)^4; s.t. g: x + y <= 20; }",
      230.26767, kSandwich);
  // A second local minimum that is nearly as good for x slightly below zero, and a tie only at zero.
  expect_optimum(
      "var x >= -1, <= 0.7; minimize F: x - y; follower { var y >= -1, <= 1; minimize f: 0.5*x*y^2 - y*x^3; "
      "}",
      -1, kSandwich);
}

TEST(Sandwich, NeedsNoQualificationOrSmoothness) {
  expect_optimum(
      "var x >= -10, <= 10; minimize F: (x - 1)^2 + y^2; follower { var y >= -10, <= 10; minimize f: x^2*y; "
      "s.t. g: y^2 <= 0; }",
      0, kSandwich);
  expect_optimum(
      "var x >= -1, <= 1; minimize F: (x - 1)^2 + y^2; follower { var y >= -2, <= 2; minimize f: abs(y - x); "
      "}",
      0.5, kSandwich);
  expect_optimum(
      "var x >= 0, <= 2; minimize F: (x - 1)^2 + y; follower { var y >= -1, <= 4; minimize f: sqrt(y - x) + "
      "y; }",
      0.75, kSandwich);
}

// Near y = 0 the follower's objective has an infimum that it does not attain, so that part has no stationary
// point.
TEST(Sandwich, AnOpenDomainGivesNoInnerUpperBound) {
  const Model model = parse(
      "var x >= 0, <= 1; minimize F: x + y; follower { var y >= 0, <= 0.8; minimize f: -1/log(y) - 200*y^6; "
      "}");
  expect_agreement(model.solve({.method = Method::sandwich_2020, .node_limit = 200}),
                   {"open domain", 1, "optimal", 0.8}, true);
}

TEST(Sandwich, AnOffsetDoesNotWidenTheFollowersTolerance) {
  const Model model = parse(
      "var x >= 0, <= 1; minimize F: y + x;"
      "follower { var y >= -1, <= 1; minimize f: 1e7*(1 + x) - y^2 - 0.5*y; }");
  for (const Method method : {Method::sandwich, Method::sandwich_2014, Method::sandwich_2020}) {
    expect_agreement(model.solve({.method = method, .node_limit = 300}), {"offset", 1, "optimal", 1}, true);
  }
}

TEST(Sandwich, DoesNotSearchAConvexFollower) {
  const std::string path = problem_path("convex_follower.mod");
  expect_agreement(read(path).solve(kSandwich), {path, 1, "optimal", -0.374017});
}

TEST(Sandwich, SaysWhenTheBestValueMayNotBeAttained) {
  const Result result = read(problem_path("traps/unattained.mod")).solve();
  EXPECT_NE(result.message.find("not attained"), std::string::npos);
  EXPECT_GT(result["x"], 0);
}

TEST(Sandwich, PresetsNameAVariableWithoutBounds) {
  try {
    read(problem_path("traps/unbounded_relaxation.mod")).solve({.method = Method::sandwich_2020});
    FAIL();
  } catch (const InputError& error) {
    EXPECT_NE(std::string(error.what()).find("'y' has no upper bound"), std::string::npos);
  }
}

TEST(Explanation, ShowsTheReplyThatBreaksTheLeadersConstraint) {
  const Result result = read(problem_path("reports/reply_breaks_leader.mod")).solve(kSandwich);
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_NE(result.message.find("replies y = 2, which breaks the leader's constraint 'low' by 2"),
            std::string::npos)
      << result.message;
}

TEST(Sandwich, TakesRedundantAndSplitEqualities) {
  expect_optimum(
      "var x >= 0, <= 1; minimize F: 0.9*x - a - 2*b;"
      "follower { var a >= 0, <= 2; var b >= 0, <= 2; var c >= 0, <= 2;"
      "minimize f: -a^2 - 0.2*b^2 - 0.3*c*b - 0.1*a;"
      "s.t. e1: 0.1*a + 0.1*b = 0.1*x; s.t. e2: b = c; s.t. e3: 0.3*a + 0.3*c = 0.3*x; }",
      -0.1, kSandwich);
  expect_optimum(
      "var x >= 1, <= 2; minimize F: a - b; follower { var a >= 0, <= 2; var b >= 0, <= 2;"
      "minimize f: -a^2 - 0.2*b^2; s.t. most: a + b <= x; s.t. least: a + b >= x; }",
      1, kSandwich);
  expect_optimum(
      "var x >= 1, <= 2; minimize F: -y - z; follower { var y >= -5, <= 5; var z >= -5, <= 5;"
      "minimize f: y + z; s.t. most: y^2 + z^2 <= x; s.t. least: 3*x <= 3*y^2 + 3*z^2; }",
      std::sqrt(2.0), kSandwich);
}

TEST(Sandwich, KeepsTheFollowersObjectiveDefined) {
  expect_optimum(
      "var x >= 0, <= 2; minimize F: x + y; follower { var y >= 0, <= 2; minimize f: y^2 + sqrt(x - 1); }", 1,
      kSandwich);
  expect_optimum(
      "var x integer >= 2, <= 5; minimize F: x + y; follower { var y >= 0, <= 2; minimize f: y^2 + 1/(x - "
      "2); }",
      3, kSandwich);
}

TEST(Sandwich, SurvivesAReplyNextToAPole) {
  const Result result = parse(
                            "var x >= -2, <= 2; minimize F: x^2 - x;"
                            "follower { var y >= -2, <= 1; minimize f: y^2 - 0.5*y/(y - 0.5) + 0.5*x*y; }")
                            .solve({.method = Method::sandwich, .node_limit = 30});
  expect_agreement(result, {"a follower without an optimum", 1, "infeasible"}, true);
  EXPECT_FALSE(result.objective);
}

TEST(Sandwich, VerifiesRepliesFarFromTheOrigin) {
  expect_optimum(
      "var x >= 1e6 - 1, <= 1e6 + 1; minimize F: (x - 1e6)^2 + y - 1e6;"
      "follower { var y >= 0, <= 2e6; minimize f: (y - x)^2; }",
      -0.25, kSandwich);
}

// The well around y = -1 misses the constraint by 1e-10.
// The stationary points are y = 0 and x = -y^2, and the optimum lies on one branch or on the other.
TEST(Sandwich, KeepsEachBranchOfAFactoredStationarity) {
  const std::string follower = "follower { var y >= -1, <= 1; minimize f: 0.5*x*y^2 + y^4/4; }";
  expect_optimum("var x >= -1, <= 1;" + follower + "minimize F: (x + 0.5)^2 + 0.5*y^2;", 0.1875);
  expect_optimum("var x >= -1, <= 1;" + follower + "minimize F: (x - 0.5)^2 + (y - 0.1)^2;", 0.01);
}

TEST(Verification, IsNotMisledByAReplyThatIsNearlyFeasible) {
  const Model model = parse(
      "var x >= 0, <= 1; minimize F: x; follower { var y >= -2, <= 2; minimize f: y;"
      "s.t. g: min(1e-4*(y + 1)^2 + 1e-10, 1 - y) <= 0; }");
  EXPECT_EQ(verify(model, {{"x", 0}, {"y", 1}}).verdict, Verification::Verdict::feasible);
}

TEST(Verification, JudgesPoints) {
  using Verdict = Verification::Verdict;
  const Model model = read(problem_path("mixed_integer/moore_bard_1.mod"));
  EXPECT_EQ(verify(model, {{"x", 2}, {"y", 2}}).verdict, Verdict::feasible);
  const Verification wishful = verify(model, {{"x", 2}, {"y", 4}});
  EXPECT_EQ(wishful.verdict, Verdict::infeasible);
  EXPECT_EQ(wishful.faults,
            std::vector<std::string>{
                "'follower' would not answer so: with y = 2 its objective is 2 instead of 4."});
  EXPECT_EQ(verify(model, {{"x", 2}, {"y", 0}}).faults.at(0), "The constraint 'g4' is violated by 11.");
  EXPECT_EQ(verify(model, {{"x", 2.5}, {"y", 1}}).verdict, Verdict::infeasible);
  EXPECT_THROW(verify(model, {{"x", 2}}), InputError);
  const Model well = read(problem_path("traps/narrow_well.mod"));
  EXPECT_EQ(verify(well, {{"x", 0.5}, {"y", 0}}).verdict, Verdict::infeasible);
}

}  // namespace
}  // namespace stackel
