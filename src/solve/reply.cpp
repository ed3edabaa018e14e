// What the followers, or the scenarios, make of one choice of the leader.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "solve/find.h"
#include "solve/lower.h"
#include "solve/prices.h"
#include "solve/verify.h"
#include "stackel/error.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

/// Keeps the search bounded where a block admits no scenario.
constexpr double kWidestMargin = 1e9;

ModelData without_leaders_rows(ModelData model) {
  for (const int index : model.leader().constraints)
    model.constraints[index] = {model.constraints[index].name, Graph::kZero, -1, 1};
  model.pairs.clear();
  model.ordered_sets.clear();
  return model;
}

/// Lets each demand of a block, but for the equations of recourse, be missed by `excess`.
bool loosen_demands(ModelData& model, int block, NodeId excess) {
  bool has_demand = false;
  for (const int index : std::vector(model.blocks[block].constraints)) {
    const ConstraintData row = model.constraints[index];
    if (row.lower == row.upper && model.blocks[block].kind == BlockKind::exists) continue;
    has_demand = true;
    const bool has_upper = row.upper < kInfinity;
    const NodeId raised = model.graph.add(row.body, excess);
    if (has_upper && row.lower > -kInfinity)
      model.add_constraint(block, row.name, raised, row.lower, kInfinity);
    model.constraints[index].body = has_upper ? model.graph.subtract(row.body, excess) : raised;
    if (has_upper) model.constraints[index].lower = -kInfinity;
  }
  for (const int child : model.blocks[block].children)
    has_demand = loosen_demands(model, child, excess) || has_demand;
  return has_demand;
}

/// The least excess that a block needs is minus its margin, and the scenario that binds then is its worst.
std::vector<Scenario> worst_scenarios(Campaign& campaign, const ModelData& model,
                                      std::vector<double> choice) {
  Lowering loose(without_leaders_rows(model));
  std::map<std::string, int> excesses;  // by block
  std::vector<Term> terms;
  for (const int block : model.blocks_of(BlockKind::forall)) {
    const std::string& name = model.blocks[block].name;
    const int excess = excesses[name] =
        loose.add_variable(ModelData::kLeader, name + ".excess", {-kWidestMargin, kInfinity});
    if (loosen_demands(loose.model, block, loose.model.node(excess)))
      terms.push_back({loose.model.node(excess), 1});
  }
  loose.model.set_objective(ModelData::kLeader, loose.model.graph.sum(terms), false);
  choice.resize(loose.model.variables.size(), std::nan(""));
  Options options = campaign.remaining(0.5);
  options.abs_gap = options.rel_gap = std::min(options.abs_gap, options.feas_tol);
  Discovery discovery = find_at_choice(campaign, loose.model, choice, options);
  if (discovery.point.empty()) return {};
  std::ranges::stable_sort(discovery.result.scenarios, {}, &Scenario::margin);
  std::vector<Scenario> worst;
  for (Scenario& scenario : discovery.result.scenarios) {
    const auto excess = excesses.find(scenario.block);
    if (excess == excesses.end()) continue;
    scenario.margin -= discovery.point[excess->second];
    worst.push_back(std::move(scenario));
    excesses.erase(excess);
  }
  return worst;
}

/// A choice that the leader's rows forbid still has its replies, but nothing then decides a missing value.
Discovery replies_to(Campaign& campaign, const ModelData& model, std::vector<double> choice) {
  const auto is_missing = [&](int k) {
    return std::isnan(choice[k]) && model.variables[k].lower != model.variables[k].upper;
  };
  const auto missing = std::ranges::find_if(model.leader().variables, is_missing);
  const bool is_whole = missing == model.leader().variables.end();
  if (is_whole && model.blocks_of(BlockKind::follower).empty()) {
    for (std::size_t k = 0; k < choice.size(); ++k) {
      if (std::isnan(choice[k]))
        choice[k] = is_reported(model, static_cast<int>(k)) ? model.variables[k].lower : 0;
    }
    return {.point = std::move(choice)};
  }
  Discovery discovery = find_at_choice(campaign, model, choice, campaign.remaining());
  if (!discovery.point.empty() || discovery.result.status == Status::limit) return discovery;
  if (!is_whole) {
    throw InputError(
        fmt::format("the choice has no value for '{}', and no best feasible one can be filled in",
                    model.variables[*missing].name));
  }
  ModelData free = without_leaders_rows(model);
  discovery = find_at_choice(campaign, free, choice, campaign.remaining());
  if (!discovery.point.empty()) return discovery;
  free.blocks[ModelData::kLeader].objective = Graph::kZero;
  return find_at_choice(campaign, free, choice, campaign.remaining());
}

}  // namespace

Consequences reply(const Model& source, const std::vector<NamedValue>& choice, const Options& options) {
  const ModelData& model = source.data();
  Campaign campaign(model, options);
  const PreparedModel prepared(model, options, campaign.budget());
  check_games(model, options, campaign.budget());
  const Discovery discovery = replies_to(campaign, model, values_from(model, choice));
  Consequences answer;
  if (discovery.point.empty()) {
    const bool is_proved = discovery.result.status == Status::infeasible;
    if (is_proved) answer.verdict = Verification::Verdict::infeasible;
    answer.faults.emplace_back(is_proved
                                   ? "The followers have no optimal reply, or no equilibrium, at this choice."
                                   : "The search for the replies stopped before it found them.");
    return answer;
  }
  if (model.problem_class() == ProblemClass::semi_infinite)
    answer.scenarios = worst_scenarios(campaign, model, discovery.point);
  const Options limits = campaign.grace();
  Budget checking(limits);
  static_cast<Verification&>(answer) = verify_point(prepared, discovery.point, limits, checking);
  answer.variables = reported_values(model, discovery.point);
  answer.duals =
      prices_at(prepared, model.blocks_of(BlockKind::follower), prepared.extended(discovery.point), checking);
  return answer;
}

}  // namespace stackel
