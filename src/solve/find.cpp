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
  if (!prepared) prepared.emplace(model, options, campaign.budget());
  if (has_pessimists(model)) return search_pessimistically(campaign, *prepared, options, start);
  const Lowering lowering =
      lowered(begin_lowering(model, options, campaign.budget()), options, campaign.budget());
  Discovery discovery = campaign.search(lowering, options, start.objective);
  if (lowering.eliminated.empty() || discovery.result.stop_reason != StopReason::stalled) return discovery;
  // The formulas of replies hide a ray, for one, from the search.
  Options plain = campaign.remaining(1, options.node_limit);
  plain.reformulate = false;
  plain.on_progress = options.on_progress;
  Discovery second =
      campaign.search(lowered(begin_lowering(model, plain, campaign.budget()), plain, campaign.budget()),
                      plain, start.objective);
  return second.result.status == Status::limit && second.point.empty() ? std::move(discovery)
                                                                       : std::move(second);
}

Discovery find_at_choice(Campaign& campaign, ModelData model, std::span<const double> choice,
                         Options options) {
  for (const int variable : model.leader().variables) {
    if (!std::isnan(choice[variable])) model.set_bounds(variable, choice[variable], choice[variable]);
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
