#include "model/model_data.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "model/algebra.h"
#include "stackel/error.h"

namespace stackel {
namespace {

void check_range(const char* what, const std::string& name, double lower, double upper) {
  if (std::isnan(lower) || std::isnan(upper) || lower == kInfinity || upper == -kInfinity) {
    throw InputError(
        fmt::format("{} '{}' has the bounds {} and {}, which no number meets", what, name, lower, upper));
  }
}

int store_variable(ModelData& model, VariableData variable) {
  const int index = static_cast<int>(model.variables.size());
  if (!model.variable_by_name.emplace(variable.name, index).second) {
    throw InputError(fmt::format("there already is a variable named '{}'", variable.name));
  }
  model.graph.new_variable();
  model.variables.push_back(std::move(variable));
  return index;
}

int store_constraint(ModelData& model, ConstraintData constraint) {
  const int index = static_cast<int>(model.constraints.size());
  if (constraint.name.empty()) constraint.name = fmt::format("_c{}", index + 1);
  check_range("constraint", constraint.name, constraint.lower, constraint.upper);
  model.constraints.push_back(std::move(constraint));
  return index;
}

bool can_see(const ModelData& model, int block, const VariableData& variable) {
  if (block == ModelData::kLeader) return model.blocks[variable.block].kind <= BlockKind::follower;
  if (variable.dual_of >= 0) return false;
  const int equilibrium = model.blocks[block].equilibrium;
  if (equilibrium >= 0 && equilibrium == model.blocks[variable.block].equilibrium) return true;
  for (; block >= 0; block = model.blocks[block].parent) {
    if (block == variable.block) return true;
  }
  return false;
}

void check_visibility(const ModelData& model, int block, const std::string& name, NodeId formula) {
  for (const int index : variables_of(model.graph, formula)) {
    const VariableData& variable = model.variables[index];
    if (can_see(model, block, variable)) continue;
    if (variable.dual_of >= 0) {
      throw InputError(
          fmt::format("'{}' uses '{}', but only the leader may use a dual", name, variable.name));
    }
    const BlockData& owner = model.blocks[variable.block];
    const bool are_followers = owner.kind == BlockKind::follower && model.blocks[block].kind == owner.kind;
    throw InputError(
        fmt::format("'{}' in '{}' uses '{}', which belongs to '{}' and cannot be seen from there{}", name,
                    model.blocks[block].name, variable.name, owner.name,
                    are_followers ? "; followers that see each other stand in one 'equilibrium' block" : ""));
  }
}

int finite_sides(const ConstraintData& row) {
  return static_cast<int>(std::isfinite(row.lower)) + static_cast<int>(std::isfinite(row.upper));
}

/// How far a row with one finite side is from that side.
NodeId slack_of(Graph& graph, const ConstraintData& row) {
  return std::isfinite(row.lower) ? graph.affine(1, row.body, -row.lower)
                                  : graph.affine(-1, row.body, row.upper);
}

}  // namespace

const char* to_string(BlockKind kind) {
  switch (kind) {
    case BlockKind::leader: return "leader";
    case BlockKind::follower: return "follower";
    case BlockKind::forall: return "forall";
    default: return "exists";
  }
}

ModelData::ModelData() { blocks.push_back({.name = "leader"}); }

int ModelData::add_block(BlockKind kind, int parent, std::string name) {
  const BlockKind required = kind == BlockKind::exists ? BlockKind::forall : BlockKind::leader;
  if (blocks[parent].kind != required) {
    throw InputError(
        kind == BlockKind::exists
            ? "an exists block must stand directly in a forall block"
            : fmt::format("a {} block must stand at the top level of the model", to_string(kind)));
  }
  const int count = ++block_counts[static_cast<std::size_t>(kind)];
  if (name.empty()) name = count == 1 ? to_string(kind) : fmt::format("{}{}", to_string(kind), count);
  const int index = static_cast<int>(blocks.size());
  blocks[parent].children.push_back(index);
  blocks.push_back({.kind = kind, .name = std::move(name), .parent = parent});
  return index;
}

int ModelData::add_variable(int block, std::string name, double lower, double upper, bool integer) {
  if (name.empty()) name = fmt::format("_v{}", variables.size() + 1);
  check_range("variable", name, lower, upper);
  const int index = store_variable(*this, {std::move(name), lower, upper, integer, block});
  blocks[block].variables.push_back(index);
  return index;
}

int ModelData::add_constraint(int block, std::string name, NodeId body, double lower, double upper) {
  const int index = store_constraint(*this, {std::move(name), body, lower, upper, block});
  blocks[block].constraints.push_back(index);
  return index;
}

int ModelData::add_condition(int block, std::string name, NodeId body, double lower, double upper) {
  if (blocks[block].kind != BlockKind::forall) throw InputError("'where' may stand only in a forall block");
  const int index = store_constraint(*this, {std::move(name), body, lower, upper, block});
  blocks[block].conditions.push_back(index);
  return index;
}

void ModelData::add_pair(const std::string& name, ConstraintData first, ConstraintData second) {
  const std::string label = name.empty() ? fmt::format("_c{}", constraints.size() + 1) : name;
  check_range("constraint", label, first.lower, first.upper);
  check_range("constraint", label, second.lower, second.upper);
  if (finite_sides(first) + finite_sides(second) > 2) {
    throw InputError(fmt::format(
        "'{}' must join two single inequalities, or a double inequality or an equation and a formula",
        label));
  }
  if (finite_sides(first) < finite_sides(second)) std::swap(first, second);
  if (finite_sides(second) == 1)
    second.body = graph.affine(std::isfinite(first.lower) ? 1 : -1, slack_of(graph, second));
  const int bounded = add_constraint(kLeader, label, first.body, first.lower, first.upper);
  const int price = add_constraint(kLeader, label, second.body, std::isfinite(first.upper) ? -kInfinity : 0,
                                   std::isfinite(first.lower) ? kInfinity : 0);
  pairs.push_back({bounded, price});
}

void ModelData::add_ordered_set(OrderedSetData set) {
  if (set.name.empty()) set.name = fmt::format("_sos{}", ordered_sets.size() + 1);
  if (set.width != 1 && set.width != 2)
    throw InputError(fmt::format("the special ordered set '{}' must be of type 1 or 2", set.name));
  std::vector<int> sorted = set.variables;
  std::ranges::sort(sorted);
  if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end())
    throw InputError(fmt::format("'{}' lists '{}' twice", set.name, variables[*twice].name));
  for (const int variable : sorted) check_visibility(*this, kLeader, set.name, node(variable));
  ordered_sets.push_back(std::move(set));
}

void ModelData::set_bounds(int variable, double lower, double upper) {
  VariableData& data = variables[variable];
  if (data.dual_of >= 0)
    throw InputError(fmt::format("'{}' has no bounds of its own; use a constraint", data.name));
  check_range("variable", data.name, lower, upper);
  data.lower = lower;
  data.upper = upper;
}

void ModelData::set_objective(int index, NodeId written, bool maximize, std::string name) {
  BlockData& block = blocks[index];
  if (block.kind > BlockKind::follower) {
    throw InputError(
        fmt::format("a {} block has no objective; bound the quantity by a variable of the leader",
                    to_string(block.kind)));
  }
  block.objective = maximize ? graph.affine(-1, written) : written;
  block.has_objective = true;
  block.maximize = maximize;
  block.objective_name = std::move(name);
  if (block.objective_name.empty()) block.objective_name = block.name + "_objective";
}

int ModelData::dual_variable(int index) {
  ConstraintData& constraint = constraints[index];
  if (blocks[constraint.block].kind != BlockKind::follower) {
    throw InputError(fmt::format("'{}' has no dual: it is not a follower's constraint", constraint.name));
  }
  if (constraint.dual < 0) {
    constraint.dual = store_variable(
        *this, {.name = constraint.name + ".dual", .block = constraint.block, .dual_of = index});
  }
  return constraint.dual;
}

std::vector<NodeId> ModelData::formulas() const {
  std::vector<NodeId> formulas;
  formulas.reserve(constraints.size() + 2 * blocks.size());
  for (const ConstraintData& constraint : constraints) formulas.push_back(constraint.body);
  for (const BlockData& block : blocks) formulas.insert(formulas.end(), {block.objective, block.offset});
  return formulas;
}

bool ModelData::substitute_everywhere(std::unordered_map<NodeId, NodeId> replacements) {
  const std::vector<NodeId> before = formulas();
  const std::vector<NodeId> images = substitute(graph, before, std::move(replacements));
  auto image = images.begin();
  for (ConstraintData& constraint : constraints) constraint.body = *image++;
  for (BlockData& block : blocks) {
    block.objective = *image++;
    block.offset = *image++;
  }
  return images != before;
}

void ModelData::validate() const {
  if (blocks.size() == 1) return;
  for (const ConstraintData& constraint : constraints) {
    check_visibility(*this, constraint.block, constraint.name, constraint.body);
  }
  for (int block = 0; block < static_cast<int>(blocks.size()); ++block) {
    check_visibility(*this, block, blocks[block].objective_name, blocks[block].objective);
  }
}

std::vector<int> ModelData::blocks_of(BlockKind kind) const {
  std::vector<int> indices;
  for (int block = 0; block < static_cast<int>(blocks.size()); ++block) {
    if (blocks[block].kind == kind) indices.push_back(block);
  }
  return indices;
}

std::vector<char> ModelData::marks_of(BlockKind kind) const {
  std::vector<char> marks(variables.size());
  for (std::size_t k = 0; k < marks.size(); ++k)
    marks[k] = static_cast<char>(blocks[variables[k].block].kind == kind);
  return marks;
}

ProblemClass ModelData::problem_class() const {
  if (!blocks_of(BlockKind::forall).empty()) return ProblemClass::semi_infinite;
  return blocks.size() > 1 ? ProblemClass::bilevel : ProblemClass::single_level;
}

bool ModelData::uses_duals() const {
  return std::any_of(variables.begin(), variables.end(),
                     [](const VariableData& v) { return v.dual_of >= 0; });
}

std::vector<NodeId> ModelData::formulas_of(int block) const {
  std::vector<NodeId> formulas = {blocks[block].objective};
  for (const int row : blocks[block].constraints) formulas.push_back(constraints[row].body);
  return formulas;
}

void ModelData::set_formulas_of(int block, std::span<const NodeId> formulas) {
  blocks[block].objective = formulas[0];
  for (std::size_t k = 1; k < formulas.size(); ++k)
    constraints[blocks[block].constraints[k - 1]].body = formulas[k];
}

bool ModelData::is_ordinary() const {
  const auto is_special = [](const BlockData& block) { return block.pessimistic || block.equilibrium >= 0; };
  return pairs.empty() && ordered_sets.empty() && std::ranges::none_of(blocks, is_special);
}

double ModelData::multiplier_per_dual(const ConstraintData& constraint) const {
  const BlockData& block = blocks[constraint.block];
  return block.sign() * variables[constraint.dual].unit * block.scale / constraint.scale;
}

std::string ModelData::format(NodeId formula) const {
  return format_formula(graph, formula, [this](int variable) { return variables[variable].name; });
}

std::string ModelData::format_values(std::span<const int> listed, std::span<const double> point) const {
  constexpr std::size_t kMostShown = 8;
  std::string text;
  for (std::size_t k = 0; k < std::min(listed.size(), kMostShown); ++k) {
    const VariableData& variable = variables[listed[k]];
    const double value = variable.unit * point[listed[k]] + 0.0;
    text += fmt::format("{}{} = {:.{}g}", k == 0 ? "" : ", ", variable.name, value,
                        std::abs(value) < 1e3 ? 6 : 12);
  }
  if (listed.size() > kMostShown) text += fmt::format(" and {} more", listed.size() - kMostShown);
  return text;
}

}  // namespace stackel
