#include "stackel/solve.h"

#include "model/algebra.h"
#include "model/bytes.h"
#include "reformulate/scaling.h"
#include "solve/continuity.h"
#include "solve/explain.h"
#include "solve/find.h"
#include "solve/grace.h"
#include "solve/lower.h"
#include "solve/notes.h"
#include "solve/prices.h"
#include "solve/start.h"
#include "solve/steady_point.h"
#include "solve/verify.h"
#include "stackel/error.h"
#include "stackel/option_table.h"

namespace stackel {
namespace {

constexpr const char* kTooImprecise = "The gap could not be closed within the precision of the arithmetic.";

/// The levels whose multipliers mean something at the result's point.
std::vector<int> priced_levels(const ModelData& model, const Result& result) {
  if (model.blocks.size() == 1 && model.is_ordinary() && result.status == Status::optimal)
    return {ModelData::kLeader};
  return model.blocks_of(BlockKind::follower);
}

/// Verifies the point, and reports it unless it is shown to be wrong.
void add_point(const PreparedModel& prepared, const std::vector<double>& point, const Options& limits,
               Result& result) {
  const ModelData& model = prepared.original();
  Budget checking(limits);
  Verification verification = verify_point(prepared, point, limits, checking);
  if (checking.has_trusted()) result.proof = Proof::trusted;
  if (verification.verdict == Verification::Verdict::infeasible) {
    result.status = Status::error;
    result.stop_reason = StopReason::failure;
    result.bound.reset();
    append(result.message, "The method's answer failed verification, which is a defect in stackel. " +
                               verification.faults.front());
    return;
  }
  if (verification.verdict == Verification::Verdict::undecided) {
    if (result.status == Status::optimal) result.stop_reason = checking.stop_reason();
    result.status = Status::limit;
    append(result.message, "The point could not be verified a second time. " + verification.faults.front());
  }
  result.objective = verification.objective;
  result.violation = verification.violation;
  result.followers = std::move(verification.followers);
  result.variables = reported_values(model, point);
  const std::vector<double> whole = prepared.extended(point);
  result.duals = prices_at(prepared, priced_levels(model, result), whole, checking);
  for (const std::string& note :
       notes_on_scenarios(prepared.scaled(), to_scaled(prepared.scaled(), whole), checking))
    append(result.message, note);
}

/// Holds the claim of optimality against the verified objective.
void check_gap(const ModelData& scaled, const Options& options, Result& result) {
  if (!result.objective || !result.bound) return;
  if (scaled.leader().sign() * (*result.objective - *result.bound) < 0) result.bound = result.objective;
  if (result.status != Status::optimal || is_gap_closed(scaled, result, options)) return;
  result.status = Status::limit;
  result.stop_reason = StopReason::stalled;
  append(result.message, kTooImprecise);
}

double objective_of(const Discovery& discovery, const PreparedModel& prepared) {
  const ModelData& model = prepared.written();
  if (discovery.point.empty()) return kInfinity;
  return value_at(model.graph, model.leader().objective, prepared.extended(discovery.point));
}

/// Puts the start in the place of a worse point, or of none. A loose start yields to a proved optimum.
void fall_back_on(const Foothold& start, const PreparedModel& prepared, Discovery& discovery) {
  Result& result = discovery.result;
  if (start.point.empty() || result.status == Status::unbounded || result.status == Status::error) return;
  if (start.is_loose && result.status == Status::optimal) return;
  if (objective_of(discovery, prepared) <= start.objective) return;
  discovery.point = start.point;
  result.scenarios = start.scenarios;
  if (result.status != Status::infeasible) return;
  result.status = Status::limit;
  result.stop_reason = StopReason::stalled;
  result.message =
      "The start is feasible within the tolerances, but the search found that no point is exactly so.";
}

/// A point and a bound from different runs may prove more together than the last search has. A loose point
/// proves nothing: it may be a start that no search has accepted.
void accept_if_closed(Campaign& campaign, const PreparedModel& prepared, Discovery& discovery) {
  Result& result = discovery.result;
  if (result.status != Status::limit || discovery.point.empty()) return;
  const Result claims{.objective = prepared.written().leader().sign() * objective_of(discovery, prepared),
                      .bound = result.bound};
  if (!is_gap_closed(prepared.scaled(), claims, campaign.options())) return;
  if (is_loose(prepared, discovery.point, campaign.grace(), campaign.budget().elapsed())) return;
  result.status = Status::optimal;
  result.stop_reason = StopReason::proved;
}

/// Reports the steadied point instead, if that is as good a proof.
void add_steady_point(Campaign& campaign, const PreparedModel& prepared, const std::vector<double>& point,
                      Result& result) {
  const auto with = [&](const std::vector<double>& chosen, Result completed) {
    add_point(prepared, chosen, campaign.grace(), completed);
    check_gap(prepared.scaled(), campaign.options(), completed);
    return completed;
  };
  const std::vector<double> steady =
      result.status == Status::optimal ? steadied(prepared.original(), point) : std::vector<double>();
  if (!steady.empty()) {
    Result trial = with(steady, result);
    if (trial.status == Status::optimal) return void(result = std::move(trial));
  }
  result = with(point, std::move(result));
}

/// Verifies or explains what the search claims.
Result conclude(Campaign& campaign, const PreparedModel& prepared, Discovery& discovery) {
  const ModelData& model = prepared.scaled();
  Result result = std::move(discovery.result);
  result.problem_class = model.problem_class();
  if (!discovery.point.empty()) add_steady_point(campaign, prepared, discovery.point, result);
  if (result.status == Status::infeasible) {
    const Budget& budget = campaign.budget();
    const Options limits = afterwards(
        campaign.options(), std::min(budget.seconds_left(), std::max(budget.elapsed(), kLeastExplaining)));
    Budget explaining(limits);
    append(result.message, explain_infeasibility(model, explaining));
  }
  if (result.stop_reason == StopReason::stalled && result.message.empty()) result.message = kTooImprecise;
  for (const std::string& note : notes_on_followers(model)) append(result.message, note);
  return result;
}

}  // namespace

Result solve(const Model& source, const Options& options) try {
  const ModelData& model = source.data();
  Campaign campaign(model, options);
  validate(options);
  Continuity continuity(model, options);
  check_games(model, options, campaign.budget());
  std::optional<PreparedModel> prepared;
  std::string notes;
  Foothold start;
  if (has_start(model, options))
    start = complete_start(campaign, prepared.emplace(model, options, campaign.budget()), notes);
  const Foothold to_beat = continuity.begin(campaign, start.is_loose ? Foothold{} : start);
  Discovery discovery =
      find_optimum(campaign, model, continuity.watching(campaign.remaining()), to_beat, prepared);
  const PreparedModel& judged = prepared ? *prepared : discovery.plan->model;
  for (const Foothold& earlier : {start, to_beat, continuity.saved_point()})
    fall_back_on(earlier, judged, discovery);
  continuity.end(discovery, objective_of(discovery, judged));
  if (!options.resume.empty()) accept_if_closed(campaign, judged, discovery);
  Result result = conclude(campaign, judged, discovery);
  append(result.message, notes);
  campaign.finish(result);
  return result;
} catch (const DamagedBytes& damage) {
  if (options.resume.empty()) throw;
  throw InputError(options.resume + ": the checkpoint is damaged: " + damage.what());
}

Result Model::solve() const { return stackel::solve(*this); }

Result Model::solve(const Options& options) const { return stackel::solve(*this, options); }

}  // namespace stackel
