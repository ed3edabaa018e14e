#include <fmt/core.h>

#include "lower_level/convex/kkt_system.h"
#include "lower_level/convex/smooth_followers.h"
#include "model/algebra.h"
#include "reformulate/scaling.h"
#include "solve/lower.h"
#include "solve/notes.h"
#include "solve/plan.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

LevelSummary summarise(const ModelData& model, const BlockData& block) {
  const std::string manner =
      block.pessimistic ? "pessimistic " : (block.equilibrium >= 0 ? "equilibrium " : "");
  LevelSummary level{.kind = manner + to_string(block.kind), .name = block.name};
  for (const int variable : block.variables) {
    ++level.variables;
    level.integer_variables += static_cast<int>(model.variables[variable].integer);
  }
  for (const std::vector<int>* list : {&block.constraints, &block.conditions}) {
    for (const int index : *list) {
      const ConstraintData& constraint = model.constraints[index];
      ++level.constraints;
      level.nonlinear_constraints += static_cast<int>(degree(model.graph, constraint.body) > 1);
      level.equalities += static_cast<int>(constraint.lower == constraint.upper);
    }
  }
  if (block.has_objective) {
    const int order = degree(model.graph, block.objective);
    level.objective = fmt::format("{}, {}", block.maximize ? "maximize" : "minimize",
                                  order <= 1 ? "linear" : (order == 2 ? "quadratic" : "nonlinear"));
  }
  return level;
}

/// The ordinary model with the same optimum.
Lowering planned_form(const ModelData& model, const Options& options, Budget& budget) {
  model.validate();
  check_games(model, options, budget);
  return needs_lowering(model, options) ? exactly_lowered(model, options, budget)
                                        : begin_lowering(model, options, budget);
}

}  // namespace

Description describe(const Model& model, const Options& options) {
  Budget budget(options);
  const Lowering lowering = planned_form(model.data(), options, budget);
  const Plan plan(lowering.model, options, budget);
  const ModelData data = begin_lowering(model.data(), options, budget).model;
  const Route& route = plan.main_route();
  Description description{.problem_class = data.problem_class(),
                          .method = route.method,
                          .reason = options.method == Method::automatic ? route.reason : "it was asked for",
                          .notes = data.notes,
                          .reformulations = lowering.steps};
  add_missing(description.reformulations, plan.reformulation.steps());
  for (std::size_t k = 0; k < plan.routes.size(); ++k) {
    if (const auto steps = plan.routes[k].steps)
      add_missing(description.reformulations, steps(plan.reformulation.parts()[k].solved(), budget));
  }
  for (const BlockData& block : data.blocks) description.levels.push_back(summarise(data, block));
  for (std::string& note : notes_on_followers(data)) description.notes.push_back(std::move(note));
  return description;
}

std::vector<Model> reformulate(const Model& model, const Options& options) {
  Budget budget(options);
  const Lowering lowering = planned_form(model.data(), options, budget);
  const Plan plan(lowering.model, options, budget);
  std::vector<Model> parts;
  for (const Part& part : plan.reformulation.parts()) {
    ModelData data = part.solved();
    NodeId& objective = data.blocks[ModelData::kLeader].objective;
    if (parts.empty()) objective = data.graph.affine(1, objective, plan.reformulation.constant());
    parts.emplace_back(unscaled(std::move(data)));
  }
  return parts;
}

std::optional<std::string> kkt_text(const Model& model) {
  Budget unlimited;
  model.data().validate();
  if (!model.data().is_ordinary() || model.data().problem_class() != ProblemClass::bilevel ||
      prove_kkt(model.data(), unlimited).refusal())
    return std::nullopt;
  return kkt_reformulation(model.data());
}

}  // namespace stackel
