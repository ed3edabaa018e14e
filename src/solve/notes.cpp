#include "solve/notes.h"

#include <algorithm>

#include <fmt/core.h>

#include "model/algebra.h"
#include "single_level/solve_globally.h"

namespace stackel {
namespace {

/// A question left open only costs the note.
constexpr std::int64_t kNodesPerNote = 200;

bool admits_no_scenario(const ModelData& model, const BlockData& block, std::span<const double> point,
                        Budget& budget) {
  Problem problem{.graph = &model.graph};
  for (const int variable : block.variables) problem.unknowns.push_back(unknown_of(model, variable));
  for (const int variable : model.leader().variables)
    problem.unknowns.push_back({variable, point[variable], point[variable]});
  for (const int condition : block.conditions) problem.rows.push_back(row_of(model, condition));
  return solve_globally(problem, {.node_limit = kNodesPerNote}, budget).status == Status::infeasible;
}

bool depends_on_design(const ModelData& model, const BlockData& block) {
  const auto is_design = [&](int variable) { return model.variables[variable].block == ModelData::kLeader; };
  return std::ranges::any_of(block.conditions, [&](int condition) {
    return degree(model.graph, model.constraints[condition].body, is_design) > 0;
  });
}

}  // namespace

std::vector<std::string> notes_on_followers(const ModelData& model) {
  std::vector<std::string> notes;
  for (const BlockData& block : model.blocks) {
    if (block.kind != BlockKind::follower || !block.variables.empty()) continue;
    notes.push_back(fmt::format(
        "The follower '{}' owns no variable, so its objective has no effect. Declare the variables "
        "that it chooses inside its block.",
        block.name));
  }
  return notes;
}

std::vector<std::string> notes_on_scenarios(const ModelData& model, std::span<const double> point,
                                            Budget& budget) {
  std::vector<std::string> notes;
  for (const BlockData& block : model.blocks) {
    if (block.kind != BlockKind::forall || !admits_no_scenario(model, block, point, budget)) continue;
    notes.push_back(fmt::format("No scenario of '{}' is admissible{}, so that block demands nothing.",
                                block.name, depends_on_design(model, block) ? " at this design" : ""));
  }
  return notes;
}

}  // namespace stackel
