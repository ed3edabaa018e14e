#include <gtest/gtest.h>

#include "model/algebra.h"
#include "model/model_data.h"
#include "stackel/error.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

TEST(Graph, EqualFormulasShareANode) {
  Graph graph;
  const NodeId x = graph.new_variable();
  const NodeId y = graph.new_variable();
  EXPECT_EQ(graph.add(x, y), graph.add(y, x));
  EXPECT_EQ(graph.product(graph.affine(2, x), graph.affine(3, y)), graph.affine(6, graph.product(y, x)));
  EXPECT_EQ(graph.product(x, graph.power(x, 2)), graph.power(x, 3));
  EXPECT_EQ(graph.subtract(graph.add(x, y), y), x);
  EXPECT_NE(graph.power(graph.power(x, 2), 0.5), x);
  EXPECT_THROW(graph.unary(Op::log, Graph::kZero), InputError);
}

TEST(Algebra, FindsDegreesAndPolynomials) {
  Graph graph;
  const NodeId x = graph.new_variable();
  const NodeId y = graph.new_variable();
  const NodeId mixed = graph.product(graph.unary(Op::exp, x), y);
  EXPECT_EQ(degree(graph, mixed), kNotPolynomial);
  EXPECT_EQ(degree(graph, mixed, [](int variable) { return variable == 1; }), 1);
  const Polynomial square =
      as_polynomial(graph, graph.power(graph.affine(1, graph.subtract(x, y), 2), 2)).value_or(Polynomial{});
  EXPECT_EQ(square.constant, 4);
  ASSERT_EQ(square.quadratic.size(), 3);
  EXPECT_EQ(square.quadratic[1].coefficient, -2);
  EXPECT_EQ(square.linear[1].coefficient, -4);
}

TEST(Api, SolvesMooreAndBard) {
  Model model;
  const Var x = model.var("x", 0, 8, Domain::integer);
  Block follower = model.follower();
  const Var y = follower.var("y", 0, 4, Domain::integer);
  follower.minimize(y);
  follower.subject_to({-25 * x + 20 * y <= 30, x + 2 * y <= 10, 2 * x - y <= 15, 2 * x + 10 * y >= 15});
  model.minimize(-x - 10 * y);

  const Result result = model.solve();
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_EQ(result.objective, -22);
  EXPECT_EQ(result[x], 2);
  EXPECT_EQ(result["y"], 2);
}

TEST(Api, SumsThatShareABeginningStayApart) {
  Model model;
  const std::vector<Var> x = model.vars("x", 3);
  const Expr common = x[0] + x[1];
  const Expr first = common + x[2];
  const Expr second = common - 2 * x[2];
  EXPECT_EQ(first.to_string(), "x[0] + x[1] + x[2]");
  EXPECT_EQ(second.to_string(), "x[0] + x[1] - 2*x[2]");
  EXPECT_EQ((pow(common, 2) / (x[0] * x[2])).to_string(), "(x[0] + x[1])^2/(x[0]*x[2])");
  Expr doubled = common;
  for (int k = 0; k < 40; ++k) doubled += doubled;
  EXPECT_EQ(doubled.to_string(), "1099511627776*x[0] + 1099511627776*x[1]");
}

TEST(Api, RejectsMisuse) {
  Model model;
  Model other;
  const Var x = model.var("x", 0, 1);
  EXPECT_THROW(model.var("x"), InputError);
  EXPECT_THROW(x + other.var("z"), InputError);
  EXPECT_THROW(model.exists(), InputError);
  EXPECT_THROW(model.subject_to(x <= 1).dual(), InputError);
  const Var a = model.follower("first").var("a", 0, 1);
  model.follower("second").subject_to(a <= x);
  EXPECT_THROW(model.solve(), InputError);
}

}  // namespace
}  // namespace stackel
