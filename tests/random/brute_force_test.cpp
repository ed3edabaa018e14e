// The brute force judges the solver, so it is held against answers known from elsewhere.

#include "random/brute_force.h"

#include <gtest/gtest.h>

namespace stackel::sample {
namespace {

Product term(double coefficient, int variable, Function function = Function::identity) {
  return {coefficient, {{function, {{variable, 1}}}}};
}

Formula line(double x, double y, double constant = 0) { return {constant, {term(x, 0), term(y, 1)}}; }

RandomModel moore_bard(bool integer) {
  const Level follower{
      .free = {1},
      .rows = {{line(-25, 20, -30)}, {line(1, 2, -10)}, {line(2, -1, -15)}, {line(-2, -10, 15)}},
      .objective = line(0, 1),
      .quadratic = true};
  return {{{0, 8, integer}, {0, 4, integer}}, {.free = {0}, .objective = line(-1, -10)}, {follower}};
}

TEST(BruteForce, KnowsMooreAndBardsExample) {
  const Reference whole = brute_force(moore_bard(true));
  EXPECT_EQ(whole.lower, -22);
  EXPECT_EQ(whole.upper, -22);
  EXPECT_EQ(whole.feasible, (Point{2, 2}));
  EXPECT_EQ(refutation(moore_bard(true), {2, 2}, 1e-6), "");
  EXPECT_EQ(refutation(moore_bard(true), {2, 4}, 1e-6), "a follower has a better reply");
  EXPECT_EQ(refutation(moore_bard(true), {2, 1}, 1e-6), "it breaks a follower's row");

  const Reference relaxed = brute_force(moore_bard(false));
  EXPECT_EQ(relaxed.lower, -kHuge);
  EXPECT_NEAR(relaxed.upper, -18, 1e-12);
}

// For all y in [0, 2] some z in [0, 1] has sin(y) - z/2 <= x, so the least x is 1/2.
TEST(BruteForce, StaysOnTheSafeSideOfAScenario) {
  const Row demand{{0, {term(1, 1, Function::sin), term(-0.5, 2), term(-1, 0)}}};
  const RandomModel model{.variables = {{0, 2}, {0, 2}, {0, 1}},
                          .leader = {.free = {0}, .objective = line(1, 0)},
                          .requirements = {{{.free = {1}}, {.free = {2}, .rows = {demand}}}}};
  const Reference reference = brute_force(model);
  EXPECT_GE(reference.upper, 0.5);
  EXPECT_LE(reference.upper, 0.51);
  EXPECT_EQ(refutation(model, {0.5, 0, 0}, 1e-6), "");
  EXPECT_EQ(refutation(model, {0.47, 0, 0}, 1e-6), "it fails in a scenario");
}

}  // namespace
}  // namespace stackel::sample
