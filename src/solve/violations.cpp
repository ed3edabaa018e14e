#include "solve/violations.h"

#include <numeric>

#include "evaluate/box_evaluator.h"
#include "evaluate/point_evaluator.h"
#include "model/algebra.h"

namespace stackel {
namespace {

double allowance_at(const Graph& graph, NodeId formula, std::span<const double> point, Interval limits) {
  const std::vector<int> variables = variables_of(graph, formula);
  std::vector<double> values;
  values.reserve(variables.size());
  for (const int variable : variables) values.push_back(point[variable]);
  const Tape tape(graph, variables, {&formula, 1});
  PointEvaluator evaluator(tape);
  evaluator.move_to(values);
  const int slot = tape.slot_of(formula);
  return evaluator.rounding(tape.function(slot), limits.clamp(evaluator.value(slot)))
      .allowance(kVerifyingRounding);
}

}  // namespace

std::vector<double> row_distances(const ModelData& model, std::span<const int> constraints,
                                  std::span<const double> point) {
  std::vector<int> variables(model.variables.size());
  std::iota(variables.begin(), variables.end(), 0);
  std::vector<NodeId> bodies;
  bodies.reserve(constraints.size());
  for (const int constraint : constraints) bodies.push_back(model.constraints[constraint].body);
  const Tape tape(model.graph, variables, bodies);
  BoxEvaluator evaluator(tape);
  evaluator.move_to(point);
  std::vector<double> distances;
  distances.reserve(constraints.size());
  for (const int index : constraints) {
    const ConstraintData& row = model.constraints[index];
    const Interval value = evaluator.range(tape.slot_of(row.body));
    distances.push_back(value.empty() ? kInfinity
                                      : std::max({row.lower - value.hi, value.lo - row.upper, 0.0}));
  }
  return distances;
}

double rounding_at(const Graph& graph, NodeId formula, std::span<const double> point) {
  return allowance_at(graph, formula, point, Interval::point(0));
}

double beyond_rounding(const Graph& graph, const ConstraintData& row, std::span<const double> point,
                       double distance) {
  if (distance == 0 || std::isinf(distance)) return distance;
  return std::max(0.0, distance - allowance_at(graph, row.body, point, {row.lower, row.upper}));
}

}  // namespace stackel
