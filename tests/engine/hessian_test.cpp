#include <gtest/gtest.h>

#include "engine/random_formula.h"
#include "evaluate/hessian_evaluator.h"
#include "model/algebra.h"
#include "single_level/spatial/convex_bounder.h"
#include "single_level/spatial/spatial.h"

namespace stackel {
namespace {

const std::vector<int> kVariables = {0, 1, 2};

// The oracle is the symbolic derivative of the symbolic gradient.
TEST(Hessian, EnclosesTheSecondDerivatives) {
  int enclosed = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    RandomFormulas random(seed, 3);
    const NodeId formula = random.formula(3, true);
    const Tape tape(random.graph, kVariables, {&formula, 1});
    const std::vector<Interval> box = {random.range(), random.range(), random.range()};
    HessianEvaluator evaluator(tape);
    if (!evaluator.enclose(tape.function(tape.slot_of(formula)), kVariables, box)) continue;
    ++enclosed;
    const std::vector<double> point = {random.inside(box[0]), random.inside(box[1]), random.inside(box[2])};
    const auto expect_in = [&](Interval range, NodeId derivative) {
      const double value = value_at(random.graph, derivative, point);
      if (std::abs(value) < 1e8) {
        EXPECT_LE(range.distance(value), 1e-7 * (1 + range.magnitude())) << "seed " << seed;
      }
    };
    const std::vector<NodeId> slopes = gradient(random.graph, formula, kVariables);
    for (const int i : kVariables) {
      expect_in(evaluator.slope(i), slopes[i]);
      const std::vector<NodeId> curvatures = gradient(random.graph, slopes[i], kVariables);
      for (const int j : kVariables) expect_in(evaluator.curvature(i, j), curvatures[j]);
    }
  }
  EXPECT_GT(enclosed, 700);
}

TEST(Hessian, TangentBoundsHoldWhereConvexityIsProved) {
  int bounded = 0;
  for (unsigned seed = 0; seed < 3000; ++seed) {
    RandomFormulas random(seed, 2);
    const Problem problem{&random.graph, {{0}, {1}}, random.formula(3)};
    const std::vector<Interval> box = {random.range(), random.range()};
    const CompiledProblem compiled(problem);
    const double bound = ConvexBounder(compiled).bound(box, kInfinity);
    bounded += static_cast<int>(bound > -kInfinity);
    for (int sample = 0; sample < 20 && bound > -kInfinity; ++sample) {
      const std::vector<double> point = {random.inside(box[0]), random.inside(box[1])};
      const double value = value_at(random.graph, problem.objective, point);
      ASSERT_LE(bound, value + 1e-11 * (1 + std::abs(value))) << "seed " << seed;
    }
  }
  EXPECT_GT(bounded, 300);
}

TEST(Hessian, ClosesATinyGapInFewNodes) {
  Graph graph;
  const NodeId y = graph.new_variable();
  const Problem problem{&graph, {{0, -1, 1}}, graph.subtract(graph.power(y, 4), graph.power(y, 2))};
  Budget budget;
  const Outcome outcome = Spatial(problem).solve({.abs_gap = 1e-13, .node_limit = 20}, budget);
  EXPECT_EQ(outcome.status, Status::optimal);
  EXPECT_NEAR(outcome.bound, -0.25, 1e-12);
}

}  // namespace
}  // namespace stackel
