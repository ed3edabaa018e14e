#include "analyse/formula_sizes.h"

#include <cmath>

namespace stackel {
namespace {

/// A term this much smaller than the largest is taken for noise in the data, such as sin(pi).
constexpr double kNoise = 1e-13;

/// The ends of the bounds are left out, since formulas tend to have their poles there.
Interval typical_range(const VariableData& variable, double size) {
  const Interval bounds{variable.lower, variable.upper};
  if (bounds.empty()) return Interval::point(variable.lower);
  const double centre = bounds.clamp(0);
  const Interval range = intersect(bounds, {centre - size, centre + size});
  const double margin = 0.02 * range.width();
  return {range.lo + margin, range.hi - margin};
}

Interval range_of_sum(const Graph& graph, NodeId id, std::span<const Interval> ranges) {
  Interval total = Interval::point(graph[id].value);
  for (const Term& term : graph.terms(id))
    total = total + Interval::point(term.coefficient) * ranges[term.node];
  return total;
}

Interval with_least(Interval sizes, double size) {
  return size > kNoise * sizes.hi ? Interval{std::min(sizes.lo, size), sizes.hi} : sizes;
}

Interval extremes(const std::vector<double>& sizes) {
  const double largest = sizes.empty() ? 0 : *std::max_element(sizes.begin(), sizes.end());
  if (largest == 0) return Interval::none();
  Interval result = Interval::point(largest);
  for (const double size : sizes) result = with_least(result, size);
  return result;
}

}  // namespace

FormulaSizes::FormulaSizes(const ModelData& model, std::span<const double> typical_sizes)
    : graph_(model.graph), ranges_(graph_.size()) {
  for (NodeId id = 0; id < graph_.size(); ++id) {
    const Node& node = graph_[id];
    Interval range = Interval::point(node.value);
    if (node.op == Op::variable) range = typical_range(model.variables[node.a], typical_sizes[node.a]);
    if (node.op == Op::sum) range = range_of_sum(graph_, id, ranges_);
    if (is_binary(node.op)) range = enclose_binary(node.op, ranges_[node.a], ranges_[node.b]);
    if (is_unary(node.op)) range = enclose_unary(node.op, ranges_[node.a], node.value);
    ranges_[id] = range.empty() ? Interval{} : range;
  }
}

std::vector<Term> FormulaSizes::terms_of(NodeId formula) const {
  if (graph_[formula].op != Op::sum) return {{formula, 1}};
  return {graph_.terms(formula).begin(), graph_.terms(formula).end()};
}

Interval FormulaSizes::terms(NodeId formula) const {
  std::vector<double> sizes;
  for (const Term& term : terms_of(formula)) {
    const Interval range = ranges_[term.node];
    const bool varies = range.width() > kNoise * range.magnitude();
    sizes.push_back(std::abs(term.coefficient) * (!range.bounded() ? 1 : (varies ? range.width() : 0)));
  }
  return extremes(sizes);
}

Interval FormulaSizes::terms(const ConstraintData& row) const {
  std::vector<double> constants;
  const double constant = graph_[row.body].op == Op::sum ? graph_[row.body].value : 0;
  for (const double side : {row.lower, row.upper}) {
    if (std::isfinite(side)) constants.push_back(std::abs(constant - side));
  }
  Interval sizes = terms(row.body);
  if (!sizes.empty()) {
    for (const double size : constants) sizes = with_least(sizes, size);
    return sizes;
  }
  if (graph_.is_constant(row.body)) return sizes;
  for (const Term& term : terms_of(row.body))
    constants.push_back(std::abs(term.coefficient) * ranges_[term.node].magnitude());
  return extremes(constants);
}

}  // namespace stackel
