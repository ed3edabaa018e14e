#include "solve/excerpt.h"

#include <algorithm>
#include <set>
#include <unordered_map>

#include "model/algebra.h"

namespace stackel {
namespace {

/// The bodies of its constraints, and then its objective and offset.
std::vector<NodeId> formulas_of_follower(const ModelData& model, const BlockData& follower) {
  std::vector<NodeId> formulas(follower.constraints.size());
  std::ranges::transform(follower.constraints, formulas.begin(),
                         [&](int row) { return model.constraints[row].body; });
  formulas.insert(formulas.end(), {follower.objective, follower.offset});
  return formulas;
}

void add_variables_around(const ModelData& model, const BlockData& follower, std::set<int>& variables) {
  variables.insert(follower.variables.begin(), follower.variables.end());
  for (const int row : follower.constraints) {
    if (model.constraints[row].dual >= 0) variables.insert(model.constraints[row].dual);
  }
  for (const NodeId id : reachable(model.graph, formulas_of_follower(model, follower))) {
    if (model.graph[id].op == Op::variable) variables.insert(model.graph[id].a);
  }
}

ModelData follower_alone(const ModelData& model, int block, const std::set<int>& variables) {
  const BlockData& source = model.blocks[block];
  ModelData alone;
  alone.blocks[ModelData::kLeader].children = {Excerpt::kFollower};
  BlockData& follower = alone.blocks.emplace_back(source);
  follower.variables.clear();
  follower.constraints.clear();
  std::unordered_map<NodeId, NodeId> images;
  for (const int index : variables) {
    VariableData& variable = alone.variables.emplace_back(model.variables[index]);
    variable.block = variable.block == block ? Excerpt::kFollower : ModelData::kLeader;
    if (variable.dual_of < 0) alone.blocks[variable.block].variables.push_back(alone.graph.variable_count());
    images[model.node(index)] = alone.graph.new_variable();
  }
  const std::vector<NodeId> formulas =
      copy_formulas(model.graph, formulas_of_follower(model, source), alone.graph, images);
  for (int k = 0; k < std::ssize(source.constraints); ++k) {
    ConstraintData& row = alone.constraints.emplace_back(model.constraints[source.constraints[k]]);
    row.body = formulas[k];
    row.block = Excerpt::kFollower;
    follower.constraints.push_back(k);
    if (row.dual < 0) continue;
    row.dual = alone.graph[images.at(model.node(row.dual))].a;
    alone.variables[row.dual].dual_of = k;
  }
  follower.objective = formulas[formulas.size() - 2];
  follower.offset = formulas.back();
  return alone;
}

}  // namespace

Excerpt::Excerpt(const PreparedModel& model, int block, std::span<const double> whole_point) {
  std::set<int> variables;
  for (const ModelData* whole : {&model.written(), &model.scaled()})
    add_variables_around(*whole, whole->blocks[block], variables);
  written = follower_alone(model.written(), block, variables);
  scaled = follower_alone(model.scaled(), block, variables);
  for (const int index : variables) point.push_back(whole_point[index]);
}

}  // namespace stackel
