// Convexity in a level's own variables, for all values of the others'.
#include "solve/own_convexity.h"

#include <fmt/core.h>

#include <algorithm>

#include "analyse/enclosures.h"
#include "evaluate/convexity.h"
#include "model/algebra.h"
#include "single_level/milp/convex_costs.h"

namespace stackel {
namespace {

constexpr int kDeepestFactoring = 20;
constexpr std::size_t kMostVariablesOfAHessian = 200;

class BendProver {
 public:
  BendProver(OwnProblem& problem, Budget& budget)
      : graph_(problem.graph),
        box_(problem.box),
        own_count_(static_cast<int>(problem.level.variables.size())),
        budget_(budget) {}

  /// Is `sign` times the formula convex?
  bool proves(NodeId formula, double sign, int depth = 0) {
    if (order(formula) <= 1 || depth > kDeepestFactoring) return depth <= kDeepestFactoring;
    std::vector<Term> curved = terms_of(graph_, formula);
    std::erase_if(curved, [&](const Term& term) { return order(term.node) <= 1; });
    const NodeId whole = graph_.affine(sign, graph_.sum(curved));
    if (Convexity(graph_, box_, [&] { return budget_.exhausted(); }).convex_sum(whole, 1)) return true;
    if (box_.size() == own_count_) return false;
    const auto bends_up = [&](const Term& term) {
      return curved.size() > 1 ? proves(term.node, sign * term.coefficient, depth + 1)
                               : factor_bends_up(term.node, sign * term.coefficient, depth);
    };
    return has_convex_own_hessian(whole) || std::ranges::all_of(curved, bends_up);
  }

 private:
  int order(NodeId id) const {
    return degree(graph_, id, [&](int variable) { return variable < own_count_; });
  }

  std::vector<int> own_in(NodeId id) const {
    std::vector<int> own = variables_of(graph_, id);
    std::erase_if(own, [&](int variable) { return variable >= own_count_; });
    return own;
  }

  /// 1 or -1 if the formula keeps that sign, else 0.
  double sign_of(NodeId id) const {
    const Interval range = enclose_nodes(graph_, box_)[id].range;
    return range.lo >= 0 ? 1 : (range.hi <= 0 ? -1 : 0);
  }

  bool factor_bends_up(NodeId id, double sign, int depth) {
    Node node = graph_[id];
    if (node.op != Op::product && node.op != Op::quotient) return false;
    if (node.op == Op::product && order(node.a) == 0) std::swap(node.a, node.b);
    if (order(node.b) == 0) return sign_of(node.b) != 0 && proves(node.a, sign * sign_of(node.b), depth + 1);
    return node.op == Op::quotient && order(node.a) <= 1 && order(node.b) == 1 &&
           share_bends_up(node, own_in(id), sign);
  }

  /// A contest's share (a y + b) / (c y + d) has the second derivative 2 c (b c - a d) / (c y + d)^3.
  bool share_bends_up(const Node& share, const std::vector<int>& own, double sign) {
    if (own.size() != 1) return false;
    const NodeId a = gradient(graph_, share.a, own).front();
    const NodeId c = gradient(graph_, share.b, own).front();
    const std::vector<NodeId> at_zero =
        substitute(graph_, std::vector{share.a, share.b}, {{graph_.variable(own[0]), Graph::kZero}});
    const NodeId cross = graph_.subtract(graph_.product(at_zero[0], c), graph_.product(a, at_zero[1]));
    return sign * sign_of(c) * sign_of(cross) * sign_of(share.b) > 0;
  }

  /// For polynomials: a constant Hessian by its factors, and any other by a dominant diagonal.
  bool has_convex_own_hessian(NodeId formula) {
    const std::vector<int> own = own_in(formula);
    if (order(formula) >= kNotPolynomial || own.size() > kMostVariablesOfAHessian) return false;
    std::vector<NodeId> entries;
    for (const NodeId slope : gradient(graph_, formula, own)) {
      for (const NodeId entry : gradient(graph_, slope, own)) entries.push_back(entry);
    }
    const std::vector<Enclosure> enclosures = enclose_nodes(graph_, box_);
    std::vector<QuadraticCost> least;  // the Hessian is this plus one whose diagonal dominates
    for (std::size_t k = 0; k < entries.size(); ++k) {
      const int row = own[k / own.size()];
      const int column = own[k % own.size()];
      const Interval range = enclosures[entries[k]].range;
      if (!std::isfinite(row == column ? range.lo : range.width())) return false;
      least.push_back({std::min(row, column), std::max(row, column), range.lo});
      if (row != column && range.width() > 0) least.push_back({row, row, -range.width()});
    }
    return is_convex(least, budget_);
  }

  Graph& graph_;
  const std::vector<Interval>& box_;
  int own_count_;
  Budget& budget_;
};

}  // namespace

OwnProblem::OwnProblem(const ModelData& model, int block, std::span<const double> point)
    : model(model), level(model.blocks[block]) {
  std::unordered_map<NodeId, NodeId> images;
  const auto add = [&](int index, bool is_own) {
    const VariableData& variable = model.variables[index];
    const bool is_fixed = variable.lower == variable.upper;
    if (is_own || (point.empty() && !is_fixed)) {
      images[model.node(index)] = graph.new_variable();
      box.push_back({variable.lower, std::max(variable.lower, variable.upper)});
    }
    if (is_fixed || (!is_own && !point.empty()))
      images[model.node(index)] = graph.constant(point.empty() ? variable.lower : point[index]);
  };
  for (const int variable : level.variables) add(variable, true);
  for (const int row : level.constraints) bodies.push_back(model.constraints[row].body);
  bodies.push_back(level.objective);
  for (const NodeId id : reachable(model.graph, bodies)) {
    if (model.graph[id].op == Op::variable && !images.contains(id)) add(model.graph[id].a, false);
  }
  bodies = copy_formulas(model.graph, bodies, graph, std::move(images));
  objective = bodies.back();
  bodies.pop_back();
}

std::optional<std::string> OwnProblem::nonconvexity(Budget& budget) {
  for (const int index : level.variables) {
    const VariableData& variable = model.variables[index];
    if (variable.integer && variable.lower < variable.upper)
      return fmt::format("'{}' is integer", variable.name);
  }
  BendProver prover(*this, budget);
  if (!prover.proves(objective, 1))
    return fmt::format("its objective '{}' cannot be proved {}", level.objective_name,
                       level.maximize ? "concave" : "convex");
  for (std::size_t k = 0; k < bodies.size(); ++k) {
    const ConstraintData& row = model.constraints[level.constraints[k]];
    if ((row.upper < kInfinity && !prover.proves(bodies[k], 1)) ||
        (row.lower > -kInfinity && !prover.proves(bodies[k], -1)))
      return fmt::format("its constraint '{}' cannot be proved convex", row.name);
  }
  return std::nullopt;
}

}  // namespace stackel
