#include "solve/find.h"

#include <algorithm>

#include "solve/lower.h"
#include "solve/pessimistic_search.h"
#include "solve/worst_replies.h"

namespace stackel {
namespace {

/// The leader's values, if they are all fixed and all followers pessimistic, so that the leader has nothing
/// to pick.
std::vector<double> point_without_search(const ModelData& model) {
  const auto is_pessimist = [](const BlockData& block) { return block.pessimistic || block.parent < 0; };
  if (!has_pessimists(model) || !std::ranges::all_of(model.blocks, is_pessimist)) return {};
  std::vector<double> point(model.variables.size());
  for (const int k : model.leader().variables) {
    if (model.variables[k].lower != model.variables[k].upper) return {};
    point[k] = model.variables[k].lower;
  }
  return point;
}

}  // namespace

Discovery find_optimum(Campaign& campaign, const ModelData& model, const Options& options,
                       const Foothold& start, std::optional<PreparedModel>& prepared) {
  if (!needs_lowering(model, options)) return campaign.search(model, options, start.objective);
  Budget& budget = campaign.budget();
  if (!prepared) prepared.emplace(model, options, budget);
  if (has_pessimists(model)) return search_pessimistically(campaign, *prepared, options, start);
  const auto lowered_for = [&](const Options& own) {
    return lowered(begin_lowering(model, own, budget), own, budget);
  };
  const Lowering lowering = lowered_for(options);
  Discovery first = campaign.search(lowering, campaign.within_limits(options), start.objective);
  if (lowering.eliminated.empty() || first.result.stop_reason != StopReason::stalled) return first;
  Options plain = options;  // the formulas of replies can hide a ray from the search
  plain.reformulate = false;
  const Lowering nested = lowered_for(plain);
  Discovery second = campaign.search(nested, campaign.within_limits(plain), start.objective);
  return second.result.status == Status::limit && !first.point.empty() ? std::move(first) : std::move(second);
}

Discovery find_at_choice(Campaign& campaign, ModelData model, std::span<const double> choice,
                         Options options) {
  for (const int variable : model.leader().variables) {
    if (std::isnan(choice[variable])) continue;
    model.set_bounds(variable, choice[variable], choice[variable]);
    if (!is_whole(choice[variable])) model.variables[variable].integer = false;
  }
  options.method = Method::automatic;
  options.on_progress = nullptr;
  options.record = false;
  options.sandwich.trace = nullptr;
  options.known_optimum.clear();
  std::optional<PreparedModel> prepared;
  if (std::vector<double> point = point_without_search(model); !point.empty()) {
    point = with_worst_replies(prepared.emplace(model, options, campaign.budget()), point, options,
                               campaign.budget());
    if (!point.empty()) return {.point = std::move(point)};
  }
  Discovery discovery = find_optimum(campaign, model, options, {}, prepared);
  discovery.plan.reset();
  return discovery;
}

}  // namespace stackel
