#include "reformulate/lowering.h"

#include <algorithm>

#include "analyse/enclosures.h"
#include "model/algebra.h"
#include "stackel/error.h"

namespace stackel {

int Lowering::add_variable(int block, std::string name, Interval range, bool integer) {
  while (model.variable_by_name.contains(name)) name += '+';
  return model.add_variable(block, std::move(name), range.lo, range.hi, integer);
}

void Lowering::dissolve(const std::vector<char>& blocks) {
  std::vector<int> images(model.blocks.size(), ModelData::kLeader);
  std::vector<BlockData> kept;
  for (std::size_t k = 0; k < model.blocks.size(); ++k) {
    BlockData& block = model.blocks[k];
    if (k < blocks.size() && blocks[k] != 0) {
      kept[0].variables.insert(kept[0].variables.end(), block.variables.begin(), block.variables.end());
      kept[0].constraints.insert(kept[0].constraints.end(), block.constraints.begin(),
                                 block.constraints.end());
      continue;
    }
    images[k] = static_cast<int>(kept.size());
    block.children.clear();
    if (block.parent >= 0) kept[block.parent = images[block.parent]].children.push_back(images[k]);
    kept.push_back(std::move(block));
  }
  std::ranges::sort(kept[0].variables);
  std::ranges::sort(kept[0].constraints);
  model.blocks = std::move(kept);
  for (VariableData& variable : model.variables) variable.block = images[variable.block];
  for (ConstraintData& row : model.constraints) row.block = images[row.block];
}

void Lowering::compact() {
  std::vector<NodeId*> places;
  for (ConstraintData& row : model.constraints) places.push_back(&row.body);
  for (BlockData& block : model.blocks) places.insert(places.end(), {&block.objective, &block.offset});
  for (std::vector<Equal>* list : {&stand_ins, &eliminated}) {
    for (Equal& equal : *list) places.push_back(&equal.formula);
  }
  std::vector<NodeId> formulas(places.size());
  std::ranges::transform(places, formulas.begin(), [](const NodeId* place) { return *place; });
  Graph graph;
  std::unordered_map<NodeId, NodeId> images;
  for (int k = 0; k < model.graph.variable_count(); ++k) images[model.node(k)] = graph.new_variable();
  formulas = copy_formulas(model.graph, formulas, graph, std::move(images));
  for (std::size_t k = 0; k < places.size(); ++k) *places[k] = formulas[k];
  model.graph = std::move(graph);
}

NodeId Lowering::with_parameters(NodeId formula) try {
  std::unordered_map<NodeId, NodeId> values;
  for (const int index : variables_of(model.graph, formula)) {
    const VariableData& variable = model.variables[index];
    if (variable.block == ModelData::kLeader && variable.lower == variable.upper)
      values[model.node(index)] = model.graph.constant(variable.lower);
  }
  return values.empty() ? formula : substitute(model.graph, {&formula, 1}, std::move(values)).front();
} catch (const InputError&) {  // a constant is undefined
  return formula;
}

std::vector<double> Lowering::extended(std::vector<double> point) const {
  point.resize(model.variables.size());
  for (const Equal& equal : stand_ins) point[equal.variable] = value_at(model.graph, equal.formula, point);
  return point;
}

std::vector<double> Lowering::restored(std::vector<double> point) const {
  for (const Equal& equal : eliminated)
    point[equal.variable] = value_at(model.graph, equal.formula, point) + 0.0;
  point.resize(source_size);
  return point;
}

Interval range_over_bounds(const ModelData& model, NodeId formula) {
  Graph graph;
  std::vector<Interval> box;
  std::unordered_map<NodeId, NodeId> images;
  for (const int index : variables_of(model.graph, formula)) {
    images[model.node(index)] = graph.new_variable();
    box.push_back({model.variables[index].lower, model.variables[index].upper});
    if (box.back().empty()) return {};
  }
  const NodeId image = copy_formulas(model.graph, {&formula, 1}, graph, std::move(images)).front();
  return enclose_nodes(graph, box)[image].range;
}

}  // namespace stackel
