#include "analyse/linear_level.h"

#include <cmath>
#include <unordered_map>

namespace stackel {
namespace {

using ColumnIndex = std::unordered_map<int, int>;

Interval range_of_outer(const ModelData& model, std::span<const LinearEntry> entries) {
  Interval sum = Interval::point(0);
  for (const auto& [index, coefficient] : entries) {
    const VariableData& variable = model.variables[index];
    sum = sum +
          Interval::point(coefficient) * Interval{variable.lower, std::max(variable.lower, variable.upper)};
  }
  return sum;
}

void add_objective(const Polynomial& objective, const ColumnIndex& column_of, LinearLevel& level) {
  level.offset.constant = objective.constant;
  for (const LinearEntry& entry : objective.linear) {
    const auto own = column_of.find(entry.variable);
    own == column_of.end() ? level.offset.linear.push_back(entry)
                           : void(level.columns[own->second].cost = entry.coefficient);
  }
  for (const QuadraticEntry& entry : objective.quadratic) {
    const auto first = column_of.find(entry.first);
    const auto second = column_of.find(entry.second);
    if (first != column_of.end() && second != column_of.end()) {
      level.curvature.push_back({first->second, second->second, entry.coefficient});
    } else if (first != column_of.end()) {
      level.columns[first->second].prices.push_back({entry.second, entry.coefficient});
    } else if (second != column_of.end()) {
      level.columns[second->second].prices.push_back({entry.first, entry.coefficient});
    } else {
      level.offset.quadratic.push_back(entry);
    }
  }
}

void add_sides(int index, const Polynomial& body, const ColumnIndex& column_of, LinearLevel& level) {
  const ConstraintData& constraint = level.model->constraints[index];
  const bool is_equality = constraint.lower == constraint.upper;
  for (const double sign : {1.0, -1.0}) {
    const double side = sign > 0 ? constraint.lower : constraint.upper;
    if (std::isinf(side) || (is_equality && sign < 0)) continue;
    LinearLevel::Row row{index,       {},
                         {},          sign * (side - body.constant),
                         is_equality, sign < 0 && std::isfinite(constraint.lower)};
    for (const auto& [variable, coefficient] : body.linear) {
      const auto own = column_of.find(variable);
      own == column_of.end() ? row.outer.push_back({variable, sign * coefficient})
                             : row.own.push_back({own->second, sign * coefficient});
    }
    level.rows.push_back(std::move(row));
  }
}

}  // namespace

Interval LinearLevel::range_of_own(const Row& row) const {
  Interval sum = Interval::point(0);
  for (const auto& [column, coefficient] : row.own)
    sum = sum + Interval::point(coefficient) * columns[column].bounds;
  return sum;
}

Interval LinearLevel::range_of_side(const Row& row) const {
  return Interval::point(row.side) - range_of_outer(*model, row.outer);
}

std::vector<Interval> LinearLevel::slopes() const {
  std::vector<Interval> slopes;
  slopes.reserve(columns.size());
  for (const Column& column : columns)
    slopes.push_back(Interval::point(column.cost) + range_of_outer(*model, column.prices));
  for (const auto& [first, second, coefficient] : curvature) {
    slopes[first] = slopes[first] + Interval::point(coefficient) * columns[second].bounds;
    slopes[second] = slopes[second] + Interval::point(coefficient) * columns[first].bounds;
  }
  return slopes;
}

std::optional<LinearLevel> linear_level(const ModelData& model, int block, std::span<const int> constraints) {
  const std::optional<Polynomial> objective = as_polynomial(model.graph, model.blocks[block].objective);
  if (!objective) return std::nullopt;
  LinearLevel level{&model};
  ColumnIndex column_of;
  for (const int index : model.blocks[block].variables) {
    const VariableData& variable = model.variables[index];
    const Interval bounds = variable.integer ? Interval{std::ceil(variable.lower), std::floor(variable.upper)}
                                             : Interval{variable.lower, variable.upper};
    if (bounds.empty()) return std::nullopt;
    column_of[index] = static_cast<int>(level.columns.size());
    level.columns.push_back({index, bounds, variable.integer});
  }
  add_objective(*objective, column_of, level);
  for (const int index : constraints) {
    const std::optional<Polynomial> body = as_polynomial(model.graph, model.constraints[index].body, 1);
    if (!body) return std::nullopt;
    add_sides(index, *body, column_of, level);
  }
  return level;
}

bool is_switch(const VariableData& variable) {
  return variable.integer && is_whole(variable.lower) && variable.upper == variable.lower + 1;
}

}  // namespace stackel
