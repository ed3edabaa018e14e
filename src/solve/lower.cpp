#include "solve/lower.h"

#include <fmt/core.h>

#include <algorithm>

#include "lower_level/convex/kkt_system.h"
#include "reformulate/either_or.h"
#include "reformulate/explicit_replies.h"
#include "reformulate/pessimism.h"
#include "reformulate/powers.h"
#include "reformulate/stand_ins.h"
#include "solve/own_convexity.h"
#include "stackel/error.h"
#include "text/listing.h"

namespace stackel {
namespace {

void check_convex(const ModelData& model, int block, Budget& budget) {
  const std::optional<std::string> fault = OwnProblem(model, block).nonconvexity(budget);
  if (!fault || budget.exhausted()) return;
  throw InputError(
      fmt::format("the follower '{}' of an equilibrium must be convex in its own variables, but {}; bounds "
                  "on the variables "
                  "may help, and --assume-convex skips this test",
                  model.blocks[block].name, *fault));
}

void check_pessimists(const ModelData& model) {
  const auto refuse_in = [&](const std::string& name, NodeId formula) {
    const std::vector<int> blocks = pessimists_in(model, formula);
    if (blocks.empty()) return;
    throw InputError(
        fmt::format("'{}' says what is zero, so it cannot use a variable of the pessimistic follower '{}'",
                    name, model.blocks[blocks[0]].name));
  };
  for (const PairData& pair : model.pairs) {
    for (const int row : {pair.bounded, pair.price})
      refuse_in(model.constraints[row].name, model.constraints[row].body);
  }
  for (const OrderedSetData& set : model.ordered_sets) {
    for (const int variable : set.variables) refuse_in(set.name, model.node(variable));
  }
  for (const VariableData& variable : model.variables) {
    if (variable.dual_of < 0 || !model.blocks[variable.block].pessimistic) continue;
    throw InputError(
        fmt::format("'{}' belongs to the pessimistic follower '{}', whose duals the leader cannot use; "
                    "the result lists them",
                    variable.name, model.blocks[variable.block].name));
  }
}

bool may_eliminate_followers(const Options& options) {
  return options.method == Method::automatic && options.reformulate && !options.relax_follower &&
         !options.sandwich.trace && options.known_optimum.empty();
}

/// Will a method that branches on complementarity get the model?
bool suits_new_followers(const ModelData& model, const Options& options, Budget& budget) {
  if (options.method != Method::automatic && options.method != Method::kkt &&
      options.method != Method::penalty)
    return false;
  return model.problem_class() == ProblemClass::single_level ||
         (!kkt_refusal(model, budget) && has_linear_kkt_conditions(model));
}

}  // namespace

void check_games(const ModelData& model, const Options& options, Budget& budget) {
  if (model.is_ordinary()) return;
  if (options.sandwich.trace)
    throw InputError("a trace cannot follow a model with an equilibrium, pessimism or complementarity");
  check_pessimists(model);
  if (options.assume_convex) return;
  const Lowering relaxed = begin_lowering(model, options, budget);
  for (const int block : model.blocks_of(BlockKind::follower)) {
    if (model.blocks[block].equilibrium >= 0) check_convex(relaxed.model, block, budget);
  }
}

bool has_pessimists(const ModelData& model) {
  return std::ranges::any_of(model.blocks, &BlockData::pessimistic);
}

bool needs_lowering(const ModelData& model, const Options& options) {
  return !model.is_ordinary() || (may_eliminate_followers(options) && has_crowd(model));
}

Lowering begin_lowering(const ModelData& model, const Options& options, Budget& budget) {
  Lowering lowering(model);
  for (VariableData& variable : lowering.model.variables) {
    if (options.relax_follower && model.blocks[variable.block].kind == BlockKind::follower)
      variable.integer = false;
  }
  if (model.graph.has_varying_powers()) complete_powers(lowering.model, budget);
  return lowering;
}

Lowering lowered(Lowering lowering, const Options& options, Budget& budget) {
  ModelData& model = lowering.model;
  Names rivals;
  for (BlockData& block : model.blocks) {
    if (block.equilibrium >= 0) rivals.push_back(block.name);
    block.equilibrium = -1;
    block.pessimistic = false;
  }
  model.equilibria = 0;
  if (!rivals.empty()) {
    lowering.steps.push_back(
        fmt::format("Gave the leader stand-ins for what these see of each other: {}.", listed(rivals)));
  }
  add_stand_ins(lowering, options.reformulate ? StandIns::totals : StandIns::each_variable);
  if (!model.is_ordinary()) {
    lower_pairs(lowering, suits_new_followers(model, options, budget));
  } else if (may_eliminate_followers(options)) {
    make_replies_explicit(lowering);
  }
  return lowering;
}

Lowering exactly_lowered(const ModelData& model, const Options& options, Budget& budget) {
  Lowering lowering = begin_lowering(model, options, budget);
  if (has_pessimists(model)) add_exact_adversaries(lowering);
  return lowered(std::move(lowering), options, budget);
}

}  // namespace stackel
