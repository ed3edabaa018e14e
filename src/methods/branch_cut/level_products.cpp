#include "methods/branch_cut/level_products.h"

#include <algorithm>

#include "model/algebra.h"
#include "single_level/milp/switch_products.h"

namespace stackel {
namespace {

bool may_have_integer_products(const ModelData& model) {
  const auto is_low = [&](NodeId formula) { return degree(model.graph, formula) <= 2; };
  return model.problem_class() == ProblemClass::bilevel && !model.uses_duals() &&
         std::ranges::any_of(model.variables, &VariableData::integer) &&
         std::ranges::all_of(model.constraints, is_low, &ConstraintData::body) &&
         std::ranges::all_of(model.blocks, is_low, &BlockData::objective);
}

/// One level's objective and constraints, over all variables.
Problem formulas_of_level(const ModelData& model, int block) {
  Problem level{.graph = &model.graph, .objective = model.blocks[block].objective};
  for (int k = 0; k < std::ssize(model.variables); ++k) level.unknowns.push_back(unknown_of(model, k));
  for (const int constraint : model.blocks[block].constraints)
    level.rows.push_back(row_of(model, constraint));
  return level;
}

/// The graph has the new variables already.
void replace_level(const Problem& level, int block, ModelData& model) {
  for (std::size_t k = model.variables.size(); k < level.unknowns.size(); ++k) {
    const Unknown& unknown = level.unknowns[k];
    model.variables.push_back({"product", unknown.lower, unknown.upper, unknown.integer, block});
    model.blocks[block].variables.push_back(unknown.index);
  }
  model.blocks[block].objective = level.objective;
  const std::vector<int> written = model.blocks[block].constraints;
  for (std::size_t k = 0; k < level.rows.size(); ++k) {
    const Row& row = level.rows[k];
    if (k < written.size()) {
      model.constraints[written[k]].body = row.body;
    } else {
      model.add_constraint(block, "", row.body, row.lower, row.upper);
    }
  }
}

}  // namespace

std::optional<ModelData> with_products_as_rows(const ModelData& model) {
  if (!may_have_integer_products(model)) return std::nullopt;
  ModelData linear = model;
  bool has_products = false;
  for (int block = 0; block < std::ssize(model.blocks); ++block) {
    Problem level = formulas_of_level(linear, block);
    if (switched_factors(linear.graph, level).empty()) continue;
    has_products = true;
    std::vector<Interval> ranges;
    for (const Unknown& unknown : level.unknowns) ranges.push_back({unknown.lower, unknown.upper});
    linearise_switch_products(linear.graph, level, ranges);
    if (!level.disjunctions.empty()) return std::nullopt;
    replace_level(level, block, linear);
  }
  return has_products ? std::optional(std::move(linear)) : std::nullopt;
}

}  // namespace stackel
