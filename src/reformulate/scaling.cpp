// Every factor is a power of two, so it rounds nothing. A positive factor on a row or an objective, or a
// change of a continuous variable's unit, changes no solution. So the model stays exact however poor the
// estimates of size are.
//
// A formula is only ever enlarged, which tightens its tolerance. Shrinking it would loosen what the user
// asked for; a large formula gets an allowance for rounding instead (model/tolerances.h).
#include "reformulate/scaling.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "analyse/formula_sizes.h"
#include "analyse/typical_sizes.h"
#include "model/algebra.h"
#include "reformulate/offsets.h"
#include "stackel/error.h"

namespace stackel {
namespace {

/// A formula whose largest term is below this is brought to size one.
constexpr double kSmallFormula = 0x1p-6;
/// One whose least term is below the first is enlarged until that term reaches the second, or its largest the
/// third.
constexpr double kFaintTerm = 0x1p-14;
constexpr double kVisibleTerm = 0x1p-7;
constexpr double kLargestTerm = 0x1p20;
/// A variable keeps its unit unless its typical size is outside these.
constexpr double kSmallVariable = 0x1p-7;
constexpr double kLargeVariable = 0x1p13;
/// A follower's constant terms are dropped if they are this much larger than the others.
constexpr double kLargeOffset = 16;

double power_of_two_near(double value) {
  return std::ldexp(1, std::clamp(std::ilogb(std::numbers::sqrt2 * value), -300, 300));
}

double factor_for(Interval terms) {
  if (terms.empty()) return 1;
  const double for_largest = terms.hi < kSmallFormula ? 1 / terms.hi : 1;
  const double for_least =
      terms.lo * for_largest < kFaintTerm ? std::min(kVisibleTerm / terms.lo, kLargestTerm / terms.hi) : 1;
  return power_of_two_near(std::max({for_largest, for_least, 1.0}));
}

void multiply(Graph& graph, ConstraintData& row, double factor) {
  if (factor == 1) return;
  row.body = graph.affine(factor, row.body);
  row.lower *= factor;
  row.upper *= factor;
  row.scale *= factor;
}

void multiply(Graph& graph, BlockData& block, double factor) {
  if (factor == 1) return;
  block.objective = graph.affine(factor, block.objective);
  block.offset = graph.affine(factor, block.offset);
  block.scale *= factor;
}

void scale_formulas(ModelData& model, std::span<const double> typical) {
  std::vector<ObjectiveSplit> splits = split_objectives(model);
  if (!model.uses_duals()) level_factors(model, splits);
  const FormulaSizes sizes(model, typical);
  for (ConstraintData& row : model.constraints) multiply(model.graph, row, factor_for(sizes.terms(row)));
  for (const ObjectiveSplit& split : splits) {
    const Interval own = sizes.terms(split.own);
    if (sizes.range(split.rest).magnitude() > kLargeOffset * std::max(own.hi, 0.0)) drop_offset(model, split);
    multiply(model.graph, model.blocks[split.block], factor_for(own));
  }
  // Only the gap refers to the leader's objective, and a faint term may well be within it.
  const Interval terms = sizes.terms(model.leader().objective);
  if (!terms.empty())
    multiply(model.graph, model.blocks[ModelData::kLeader], factor_for(Interval::point(terms.hi)));
}

/// The largest exponent that each variable is raised to.
std::vector<double> highest_powers(const ModelData& model) {
  std::vector<double> powers(model.variables.size(), 1);
  for (NodeId id = 0; id < model.graph.size(); ++id) {
    const Node& node = model.graph[id];
    if (node.op != Op::power || model.graph[node.a].op != Op::variable) continue;
    double& highest = powers[model.graph[node.a].a];
    highest = std::max(highest, std::abs(node.value));
  }
  return powers;
}

/// Under a high power, a moderate size is already too large for a relaxation. A logarithm keeps its operand,
/// so that x * log(x) and its kin are still recognised.
std::vector<double> units_of(const ModelData& model, std::vector<double> sizes) {
  const std::vector<double> powers = highest_powers(model);
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    const double reach = std::pow(sizes[k], std::max(1.0, powers[k] / 2));
    const bool is_ordinary = sizes[k] >= kSmallVariable && reach <= kLargeVariable;
    const double root = power_of_two_near(std::sqrt(sizes[k]));  // so that square roots round nothing either
    sizes[k] = is_ordinary || model.variables[k].integer ? 1 : root * root;
  }
  for (NodeId id = 0; id < model.graph.size(); ++id) {
    const Node& node = model.graph[id];
    if ((node.op == Op::log || node.op == Op::xlogx) && model.graph[node.a].op == Op::variable)
      sizes[model.graph[node.a].a] = 1;
  }
  return sizes;
}

void change_units(ModelData& model, std::span<const double> units) {
  std::unordered_map<NodeId, NodeId> replacements;
  for (int k = 0; k < static_cast<int>(units.size()); ++k) {
    if (units[k] != 1) replacements[model.node(k)] = model.graph.affine(units[k], model.node(k));
  }
  if (replacements.empty()) return;
  try {
    model.substitute_everywhere(std::move(replacements));
  } catch (const InputError&) {  // a coefficient overflows
    return;
  }
  for (std::size_t k = 0; k < units.size(); ++k) {
    VariableData& variable = model.variables[k];
    variable.unit *= units[k];
    variable.lower /= units[k];
    variable.upper /= units[k];
    if (variable.start) *variable.start /= units[k];
  }
}

/// A condition holds exactly or not at all, so it has no tolerance to loosen, and may shrink too. Only a size
/// that all terms share is removed. A row of integer designs stays, since whole values sharpen its cuts.
void shrink_condition(ModelData& model, ConstraintData& row) {
  const auto is_continuous_design = [&](int variable) {
    return model.variables[variable].block == ModelData::kLeader && !model.variables[variable].integer;
  };
  if (model.graph[row.body].op != Op::sum || degree(model.graph, row.body, is_continuous_design) == 0) return;
  double least = kInfinity;
  for (const Term& term : model.graph.terms(row.body)) least = std::min(least, std::abs(term.coefficient));
  if (least * kSmallFormula > 0.5) multiply(model.graph, row, power_of_two_near(1 / least));
}

/// The methods take a bound for a value that the variable can rest at.
void round_bounds_of_integers(ModelData& model) {
  for (VariableData& variable : model.variables) {
    if (!variable.integer) continue;
    const Interval whole{std::ceil(datum(variable.lower).lo), std::floor(datum(variable.upper).hi)};
    if (whole.empty()) continue;
    variable.lower = whole.lo + 0.0;
    variable.upper = whole.hi;
  }
}

}  // namespace

ModelData scaled(ModelData model) {
  round_bounds_of_integers(model);
  const std::vector<double> typical = typical_sizes(model);
  scale_formulas(model, typical);
  change_units(model, units_of(model, typical));
  for (const BlockData& block : model.blocks) {
    for (const int condition : block.conditions) shrink_condition(model, model.constraints[condition]);
  }
  return model;
}

ModelData unscaled(ModelData model) {
  std::vector<double> units;
  units.reserve(model.variables.size());
  for (const VariableData& variable : model.variables) units.push_back(1 / variable.unit);
  change_units(model, units);
  for (ConstraintData& row : model.constraints) multiply(model.graph, row, 1 / row.scale);
  for (BlockData& block : model.blocks) multiply(model.graph, block, 1 / block.scale);
  return model;
}

std::vector<double> to_scaled(const ModelData& scaled, std::vector<double> point) {
  point.resize(std::min(point.size(), scaled.variables.size()));
  for (std::size_t k = 0; k < point.size(); ++k) point[k] /= scaled.variables[k].unit;
  return point;
}

std::vector<double> to_written(const ModelData& scaled, std::vector<double> point) {
  point.resize(std::min(point.size(), scaled.variables.size()));
  for (std::size_t k = 0; k < point.size(); ++k) point[k] *= scaled.variables[k].unit;
  return point;
}

}  // namespace stackel
