#include "model/problem.h"

#include "model/model_data.h"

namespace stackel {

std::vector<int> Problem::positions() const {
  std::vector<int> position(graph->variable_count(), -1);
  for (int k = 0; k < static_cast<int>(unknowns.size()); ++k) position[unknowns[k].index] = k;
  return position;
}

Unknown unknown_of(const ModelData& model, int variable) {
  const VariableData& data = model.variables[variable];
  return {variable, data.lower, data.upper, data.integer};
}

Row row_of(const ModelData& model, int constraint) {
  const ConstraintData& data = model.constraints[constraint];
  return {data.body, data.lower, data.upper, model.blocks[data.block].kind == BlockKind::follower};
}

std::vector<int> point_constraints(const ModelData& model) {
  std::vector<int> constraints;
  for (const BlockData& block : model.blocks) {
    if (block.kind > BlockKind::follower) continue;
    constraints.insert(constraints.end(), block.constraints.begin(), block.constraints.end());
  }
  return constraints;
}

Problem high_point_problem(const ModelData& model) {
  Problem problem{.graph = &model.graph, .objective = model.leader().objective};
  for (int k = 0; k < static_cast<int>(model.variables.size()); ++k)
    problem.unknowns.push_back(unknown_of(model, k));
  for (const int constraint : point_constraints(model)) problem.rows.push_back(row_of(model, constraint));
  return problem;
}

Problem follower_problem(const ModelData& model, int block, std::span<const double> point) {
  const BlockData& follower = model.blocks[block];
  Problem problem{.graph = &model.graph, .objective = follower.objective};
  for (const int variable : follower.variables) problem.unknowns.push_back(unknown_of(model, variable));
  for (const int variable : model.leader().variables) {
    problem.unknowns.push_back({variable, point[variable], point[variable]});
  }
  for (const int constraint : follower.constraints) problem.rows.push_back(row_of(model, constraint));
  return problem;
}

}  // namespace stackel
