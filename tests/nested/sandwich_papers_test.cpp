#include <map>

#include "methods/sandwich/inner_bounds.h"
#include "methods/sandwich/outer_lower.h"
#include "methods/sandwich/selection.h"
#include "nested/examples.h"

// The worked examples of Kleniati and Adjiman (2014) and of Paulavičius and Adjiman (2020).

namespace stackel {
namespace {

using Parts = SandwichOptions;
using Sublists = std::vector<std::vector<int>>;

constexpr int kX = 0;

/// The sublists of the independent list that holds a node.
Sublists list_of(const NodeLists& lists, int node) {
  Sublists sublists;
  for (const int sublist : lists.independent_list({&node, 1}))
    sublists.push_back(lists.nodes_of({&sublist, 1}));
  std::sort(sublists.begin(), sublists.end());
  return sublists;
}

std::map<int, SandwichNode> trace(const Model& model, Options options) {
  std::map<int, SandwichNode> nodes;
  options.sandwich.trace = [&](const SandwichNode& node) { nodes[node.number] = node; };
  EXPECT_EQ(model.solve(options).status, Status::optimal);
  return nodes;
}

TEST(Paper2014, ListsOfTables1And2) {
  NodeLists lists(1, {{0, 8}, {0, 4}});
  lists.split_follower(1, 2, 3);
  EXPECT_EQ(list_of(lists, 2), (Sublists{{2, 3}}));
  lists.split_leader(3, kX, 4, {0, 3}, 5, {4, 8});
  EXPECT_EQ(list_of(lists, 4), (Sublists{{2, 4}, {2, 5}}));
  lists.split_leader(2, kX, 6, {0, 3}, 7, {4, 8});
  EXPECT_EQ(list_of(lists, 4), (Sublists{{4, 6}}));
  EXPECT_EQ(list_of(lists, 5), (Sublists{{5, 7}}));
  lists.split_leader(4, kX, 8, {0, 1}, 9, {2, 3});
  lists.split_leader(6, kX, 10, {0, 1}, 11, {2, 3});
  EXPECT_EQ(list_of(lists, 8), (Sublists{{8, 10}}));
  EXPECT_EQ(list_of(lists, 5), (Sublists{{5, 7}}));
  EXPECT_EQ(list_of(lists, 9), (Sublists{{9, 11}}));
}

TEST(Paper2014, FirstTwoIterationsOfSection42) {
  std::map<int, SandwichNode> nodes =
      trace(read(problem_path("mixed_integer/moore_bard_1.mod")), {.method = Method::sandwich_2014});
  const std::map<int, std::vector<double>> boxes = {{1, {0, 8, 0, 4}}, {2, {0, 8, 0, 1}}, {3, {0, 8, 2, 4}},
                                                    {4, {0, 3, 2, 4}}, {5, {4, 8, 2, 4}}, {6, {0, 3, 0, 1}},
                                                    {7, {4, 8, 0, 1}}};
  const std::vector<double> inner_lower = {1, 1, 2, 2, 2, 1, 1};
  for (const auto& [number, box] : boxes) {
    const SandwichNode& node = nodes[number];
    EXPECT_EQ((std::vector{node.lower[0], node.upper[0], node.lower[1], node.upper[1]}), box) << number;
    EXPECT_EQ(node.inner_lower, inner_lower[number - 1]) << number;
  }
  for (const int number : {1, 2, 3, 4, 6}) EXPECT_EQ(nodes[number].inner_upper, 4) << number;
  for (const int number : {1, 3, 4}) {
    EXPECT_EQ(nodes[number].outer_lower, -42) << number;
    EXPECT_EQ(nodes[number].point, (std::vector<double>{2, 4})) << number;
  }
  EXPECT_EQ(nodes[2].outer_lower, -18);
  EXPECT_TRUE(nodes[2].outer_fathomed);
  EXPECT_EQ(nodes[7].inner_upper, 1);
  EXPECT_EQ(nodes[5].best_inner_upper, 1);
  EXPECT_EQ(nodes[5].fate, "inner-dominated");
  EXPECT_EQ(nodes[7].fate, "list-deleted");
}

// The paper's third iteration divides x where the widest normalised range is y's, so its boxes are bounded
// directly.
TEST(Paper2014, ThirdIterationOfSection42) {
  const Model model = read(problem_path("mixed_integer/moore_bard_1.mod"));
  const Options options{.method = Method::sandwich_2014};
  Budget budget;
  Bilevel bilevel(model.data(), options, budget);
  InnerBounds inner(bilevel);
  OuterLower outer(bilevel);
  const auto bounded = [&](const Box& box) {
    TreeNode node{.level = 3, .box = box, .outer_box = box, .inner_upper = {kInfinity, 4}};
    inner.bound_below(node);
    inner.bound_above(node);
    node.best_inner_upper = node.inner_upper.everywhere;
    outer.bound(node, kInfinity, {});
    return std::vector{node.inner_lower, node.inner_upper.everywhere, node.outer_lower};
  };
  EXPECT_EQ(bounded({{0, 1}, {2, 4}}), (std::vector<double>{2, 4, -21}));
  // The paper prints -22, but (3, 2) meets every constraint of this problem.
  EXPECT_EQ(bounded({{2, 3}, {2, 4}}), (std::vector<double>{2, 2, -23}));
  EXPECT_EQ(bounded({{0, 1}, {0, 1}})[0], kInfinity);
  EXPECT_EQ(bounded({{2, 3}, {0, 1}}), (std::vector<double>{1, 4, -13}));
}

TEST(Paper2020, Examples1And2) {
  const std::map<int, double> upper = {{3, 0.5}, {4, 0}, {5, 1}, {6, 0.5}, {7, 0.5}};
  const auto bounds = [&](int node) { return NodeLists::InnerUpper{upper.at(node), upper.at(node)}; };
  NodeLists lists(1, {{-1, 1}, {-1, 1}});
  const auto per_list = [&](int node) {
    return lists.best_inner_upper(lists.independent_list({&node, 1}), bounds);
  };
  const auto per_node = [&](int node) { return lists.best_inner_upper(lists.sublists_of(node), bounds); };
  lists.split_follower(1, 2, 3);
  lists.split_leader(2, kX, 4, {-1, 0}, 5, {0, 1});
  EXPECT_EQ(per_list(4), 0.5);
  EXPECT_EQ(per_node(3), 0.5);
  EXPECT_EQ(per_node(4), 0);
  EXPECT_EQ(per_node(5), 0.5);
  lists.split_leader(3, kX, 6, {-1, 0}, 7, {0, 1});
  EXPECT_EQ(per_list(4), 0);
  EXPECT_EQ(per_list(5), 0.5);
}

TEST(Paper2020, Example4) {
  const Box root = {{0, 1}, {0, 1}, {0, 1}};
  const std::vector<Unknown> xy = {{0}, {1}, {2}};
  const std::vector<Unknown> yx = {{2}, {1}, {0}};
  const auto chosen = [&](const Box& box, const std::vector<Unknown>& order) {
    return bisect(box, root, order).value_or(Bisection{-1}).variable;
  };
  EXPECT_EQ(chosen(root, xy), 0);
  EXPECT_EQ(chosen(root, yx), 2);
  EXPECT_EQ(chosen({{0, 0.5}, {0, 1}, {0, 1}}, xy), 1);
  EXPECT_EQ(chosen({{0, 1}, {0, 1}, {0, 0.5}}, yx), 1);

  NodeLists leader_first(1, root);
  leader_first.split_leader(1, 0, 2, {0, 0.5}, 3, {0.5, 1});
  leader_first.split_leader(2, 1, 4, {0, 0.5}, 5, {0.5, 1});
  for (const int node : {3, 4, 5}) EXPECT_EQ(list_of(leader_first, node), Sublists{{node}});
  NodeLists follower_first(1, root);
  follower_first.split_follower(1, 2, 3);
  follower_first.split_leader(2, 1, 4, {0, 0.5}, 5, {0.5, 1});
  EXPECT_EQ(list_of(follower_first, 3), (Sublists{{3, 4}, {3, 5}}));
}

// The figure's own numbers are not in the text; these have the order that it states.
TEST(Paper2020, Example5) {
  TreeNode third{.number = 3, .level = 1, .outer_lower = 0.5};
  TreeNode fourth{.number = 4, .level = 2, .inner_lower = -1, .inner_upper = {1, 1}, .outer_lower = 0};
  TreeNode fifth{.number = 5, .level = 2, .inner_lower = -0.5, .inner_upper = {0, 0}, .outer_lower = 0.25};
  for (const TreeNode* other : {&fourth, &fifth}) {
    EXPECT_LT(list_key(third, Parts::ListSelection::level), list_key(*other, Parts::ListSelection::level));
  }
  for (const TreeNode* other : {&third, &fifth}) {
    EXPECT_LT(list_key(fourth, Parts::ListSelection::bound), list_key(*other, Parts::ListSelection::bound));
  }
  const std::vector<TreeNode*> list = {&fourth, &fifth};
  EXPECT_EQ(select_node(list, Parts::NodeSelection::inner_lower), &fourth);
  EXPECT_EQ(select_node(list, Parts::NodeSelection::inner_upper), &fifth);
}

TEST(Paper2020, Table2a) {
  const Model model = parse(
      "var x >= -1, <= 1; minimize F: x + y; follower { var y >= -1, <= 1; minimize f: x*y^2/2 - y^3/3; }");
  std::map<int, SandwichNode> nodes =
      trace(model, {.method = Method::sandwich_2020, .abs_gap = 1e-3, .follower_tol = 1e-5});
  ASSERT_EQ(nodes.size(), 9);
  struct Row {
    Box box;
    double inner_lower;
    double inner_upper;
    double outer_lower;
  };
  const std::vector<Row> table = {{{{-1, 1}, {-1, 1}}, -0.83, 0.17, -2}, {{{-1, 1}, {-1, 0}}, -0.17, 0, -2},
                                  {{{-1, 1}, {0, 1}}, -0.83, 0.17, -1},  {{{-1, 0}, {0, 1}}, -0.83, 0, -1},
                                  {{{0, 1}, {0, 1}}, -0.33, 0.17, 0},    {{{-1, 0}, {-1, 0}}, -0.17, 0, -2},
                                  {{{0, 1}, {-1, 0}}, 0, 0, 0},          {{{-1, 0}, {0, 0.5}}, -0.17, 0, -1},
                                  {{{-1, 0}, {0.5, 1}}, -0.83, -0.33, 0}};
  for (int number = 1; number <= 9; ++number) {
    SCOPED_TRACE(number);
    const SandwichNode& node = nodes[number];
    const Row& row = table[number - 1];
    EXPECT_EQ((Box{{node.lower[0], node.upper[0]}, {node.lower[1], node.upper[1]}}), row.box);
    EXPECT_NEAR(node.inner_lower, row.inner_lower, 0.005);
    EXPECT_NEAR(node.inner_upper, row.inner_upper, 0.005);
    EXPECT_NEAR(node.outer_lower, row.outer_lower, 0.005);  // node 8 keeps its parent's
  }
  EXPECT_NEAR(nodes[3].best_inner_upper, 0, 0.005);
  EXPECT_NEAR(nodes[9].best_inner_upper, -0.33, 0.005);
  EXPECT_EQ(nodes[6].fate, "inner-dominated");
  EXPECT_EQ(nodes[8].fate, "inner-dominated");
}

}  // namespace
}  // namespace stackel
