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
    throw InputError(
        fmt::format("'{}' in '{}' uses '{}', which belongs to '{}' and cannot be seen from there", name,
                    model.blocks[block].name, variable.name, model.blocks[variable.block].name));
  }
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
  if (name.empty()) {
    const std::size_t earlier = blocks_of(kind).size();
    name = earlier == 0 ? to_string(kind) : fmt::format("{}{}", to_string(kind), earlier + 1);
  }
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
