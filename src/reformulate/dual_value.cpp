// For min c'y + q(y) with Ay >= b and l <= y <= u, any z and any multipliers m >= 0 give the lower bound
//   b'm - q(z) + the least of d'y over the bounds,   where d = c + grad q(z) - A'm,
// and the best such bound is the optimum (Dorn, 1960).
#include "reformulate/dual_value.h"

#include <cmath>

#include "analyse/multiplier_bounds.h"

namespace stackel {
namespace {

class DualWriter {
 public:
  DualWriter(ModelData& model, const LinearLevel& level)
      : model_(model), graph_(model.graph), level_(level), reduced_(level.columns.size()) {}

  std::optional<NodeId> write() {
    const std::vector<Interval> bounds = multiplier_bounds(level_);
    for (std::size_t row = 0; row < bounds.size(); ++row) {
      if (!add_multiplier(level_.rows[row], bounds[row])) return std::nullopt;
    }
    add_curvature();
    for (std::size_t column = 0; column < reduced_.size(); ++column)
      add_reduced_cost(level_.columns[column], reduced_[column]);
    for (const auto& [variable, coefficient] : level_.offset.linear)
      value_.push_back({model_.node(variable), coefficient});
    for (const auto& [first, second, coefficient] : level_.offset.quadratic)
      value_.push_back({graph_.product(model_.node(first), model_.node(second)), coefficient});
    return graph_.sum(value_, level_.offset.constant);
  }

 private:
  bool add_multiplier(const LinearLevel::Row& row, Interval range) {
    if (row.own.empty()) return true;
    const std::string name = model_.constraints[row.constraint].name;
    const NodeId multiplier = add_auxiliary(model_, name + ".multiplier", range);
    value_.push_back({multiplier, row.side});
    for (const auto& [column, coefficient] : row.own) reduced_[column].push_back({multiplier, -coefficient});
    for (const auto& [variable, coefficient] : row.outer) {
      if (!range.bounded() || !is_switch(model_.variables[variable])) return false;
      value_.push_back(
          {product_from_below(model_, {variable, -coefficient}, multiplier, range, name + ".switched"), 1});
    }
    return true;
  }

  void add_curvature() {
    std::vector<NodeId> points(reduced_.size(), kNoNode);
    const auto point = [&](int column) {
      const LinearLevel::Column& own = level_.columns[column];
      if (points[column] == kNoNode)
        points[column] = add_auxiliary(model_, model_.variables[own.variable].name + ".tangent", own.bounds);
      return points[column];
    };
    for (const auto& [first, second, coefficient] : level_.curvature) {
      const NodeId a = point(first);
      const NodeId b = point(second);
      reduced_[first].push_back({b, coefficient});
      reduced_[second].push_back({a, coefficient});
      value_.push_back({graph_.product(a, b), -coefficient});
    }
  }

  /// The multiplier of one bound is the row's slack.
  void add_reduced_cost(const LinearLevel::Column& column, std::vector<Term>& terms) {
    const std::string name = model_.variables[column.variable].name;
    const auto [lower, upper] = column.bounds;
    for (const auto& [variable, coefficient] : column.prices)
      terms.push_back({model_.node(variable), coefficient});
    if (column.bounds.bounded() && lower < upper) {
      const NodeId multiplier = add_auxiliary(model_, name + ".upper_multiplier", {0, kInfinity});
      terms.push_back({multiplier, 1});
      value_.push_back({multiplier, -upper});
    }
    const NodeId slack = graph_.sum(terms, column.cost);
    if (std::isfinite(lower) || std::isfinite(upper))
      value_.push_back({slack, std::isfinite(lower) ? lower : upper});
    if (lower == upper) return;
    model_.add_constraint(ModelData::kLeader, name + ".reduced_cost", slack,
                          std::isinf(lower) && std::isfinite(upper) ? -kInfinity : 0,
                          std::isfinite(lower) ? kInfinity : 0);
  }

  ModelData& model_;
  Graph& graph_;
  const LinearLevel& level_;
  std::vector<std::vector<Term>> reduced_;  // by column
  std::vector<Term> value_;
};

}  // namespace

NodeId add_auxiliary(ModelData& model, std::string name, Interval bounds, bool integer) {
  while (model.variable_by_name.contains(name)) name += '_';
  return model.node(model.add_variable(ModelData::kLeader, std::move(name), bounds.lo, bounds.hi, integer));
}

// The product is that of the better state, less what the other state takes off it.
NodeId product_from_below(ModelData& model, LinearEntry x, NodeId factor, Interval range,
                          const std::string& name) {
  Graph& graph = model.graph;
  const VariableData& variable = model.variables[x.variable];
  const double best = x.coefficient > 0 ? variable.upper : variable.lower;
  const NodeId costs =
      graph.affine(x.coefficient > 0 ? -1 : 1, model.node(x.variable), x.coefficient > 0 ? best : -best);
  const NodeId excess =
      add_auxiliary(model, name, {0, range.width()});  // of the factor over its least, if it costs
  const Term row[] = {
      {excess, 1}, {factor, -1}, {costs, -(Interval::point(range.hi) - Interval::point(range.lo)).hi}};
  model.add_constraint(ModelData::kLeader, name + ".least", graph.sum(row, range.hi), 0, kInfinity);
  const double size = std::abs(x.coefficient);
  const Term product[] = {{factor, x.coefficient * best}, {excess, -size}, {costs, -size * range.lo}};
  return graph.sum(product);
}

std::optional<NodeId> add_dual_value(ModelData& model, const LinearLevel& level) {
  return DualWriter(model, level).write();
}

}  // namespace stackel
