#include "stackel/solve.h"

#include "reformulate/scaling.h"

#include "solve/explain.h"
#include "solve/grace.h"
#include "solve/notes.h"
#include "solve/plan.h"
#include "solve/solve_parts.h"
#include "solve/units.h"
#include "solve/verify.h"
#include "solve/verify_ray.h"

namespace stackel {
namespace {

/// Explaining infeasibility may take as long as proving it did, or this many seconds.
constexpr double kLeastExplaining = 0.25;

constexpr const char* kTooImprecise = "The gap could not be closed within the precision of the arithmetic.";

void append(std::string& message, const std::string& sentence) {
  message += message.empty() || sentence.empty() ? sentence : " " + sentence;
}

/// A method's point, as the user is to see it.
std::vector<double> written_point(const ModelData& scaled, std::vector<double> point) {
  point = to_written(scaled, std::move(point));
  for (std::size_t k = 0; k < point.size(); ++k)
    point[k] = (scaled.variables[k].integer ? std::round(point[k]) : point[k]) + 0.0;
  return point;
}

/// Verifies the outcome's point, and reports it unless it is shown to be wrong.
void add_point(const PreparedModel& prepared, const Outcome& outcome, const Options& limits, Result& result) {
  const ModelData& model = prepared.written();
  const std::vector<double> point = written_point(prepared.scaled(), outcome.point);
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
  for (int k = 0; k < static_cast<int>(point.size()); ++k) {
    if (is_reported(model, k)) result.variables.push_back({model.variables[k].name, point[k]});
  }
  for (const std::string& note : notes_on_scenarios(prepared.scaled(), outcome.point, checking))
    append(result.message, note);
}

/// Keeps the claim that the model is unbounded only if its ray is verified.
void check_ray(const PreparedModel& prepared, const Ray& ray, const Options& limits, Result& result) {
  Budget checking(limits);
  const Ray written{written_point(prepared.scaled(), ray.from), to_written(prepared.scaled(), ray.direction)};
  const std::optional<std::string> fault = ray_fault(prepared, written, limits, checking);
  if (checking.has_trusted()) result.proof = Proof::trusted;
  if (!fault) return;
  result.status = Status::limit;
  result.stop_reason = checking.stop_reason();
  append(result.message, "The objective appears to be unbounded, but that could not be verified. " + *fault);
}

/// Holds the claim of optimality against the verified objective.
void check_gap(const BlockData& leader, const Options& options, Result& result) {
  if (!result.objective || !result.bound) return;
  const double objective = leader.scale * *result.objective;
  const double gap = leader.sign() * (objective - leader.scale * *result.bound);
  if (gap < 0) result.bound = result.objective;
  const double allowed = top_level_query(options).gap_at(objective);
  if (result.status != Status::optimal || gap <= 1.001 * allowed + 1e-12 * (1 + std::abs(objective))) return;
  result.status = Status::limit;
  result.stop_reason = StopReason::stalled;
  append(result.message, kTooImprecise);
}

/// Verifies or explains what the method claims.
Result conclude(const Plan& plan, Outcome outcome, const Options& options, const Budget& budget) {
  const PreparedModel& prepared = plan.model;
  const ModelData& model = prepared.scaled();
  Result result{.status = outcome.status,
                .stop_reason = outcome.status == Status::limit ? budget.stop_reason() : StopReason::proved,
                .problem_class = model.problem_class(),
                .method = std::string(to_string(plan.main_route().method)),
                .scenarios = std::move(outcome.scenarios),
                .message = std::move(outcome.message),
                .reformulations = plan.reformulation.steps()};
  add_missing(result.reformulations, outcome.steps);
  if (outcome.status == Status::error) result.stop_reason = StopReason::failure;
  if (outcome.status == Status::optimal || outcome.status == Status::limit) {
    if (std::isfinite(outcome.bound))
      result.bound = model.leader().sign() * outcome.bound / model.leader().scale + 0.0;
    if (outcome.has_point()) add_point(prepared, outcome, with_grace(options, budget), result);
    check_gap(model.leader(), options, result);
  } else if (outcome.status == Status::unbounded) {
    check_ray(prepared, outcome.ray, with_grace(options, budget), result);
  } else if (outcome.status == Status::infeasible) {
    const Options limits =
        afterwards(options, std::min(budget.seconds_left(), std::max(budget.elapsed(), kLeastExplaining)));
    Budget explaining(limits);
    append(result.message, explain_infeasibility(model, explaining));
  }
  if (result.stop_reason == StopReason::stalled && result.message.empty()) result.message = kTooImprecise;
  for (const std::string& note : notes_on_followers(model)) append(result.message, note);
  return result;
}

}  // namespace

Result solve(const Model& model, const Options& requested) {
  Options options = requested;
  options.time_limit = searching_time(model.data(), requested.time_limit);
  Budget budget(options, model.data().leader().sign());
  const Plan plan(model.data(), options, budget);
  const ModelData& scaled = plan.model.scaled();
  scale_options(scaled, options);
  budget.scale_objective(scaled.leader().scale);
  Result result = conclude(plan, solve_parts(plan, options, budget), options, budget);
  if (budget.has_trusted()) result.proof = Proof::trusted;
  result.counts = budget.counts;
  result.record = written_record(scaled, std::move(budget.record));
  result.seconds = budget.elapsed();
  return result;
}

Result Model::solve() const { return stackel::solve(*this); }

Result Model::solve(const Options& options) const { return stackel::solve(*this, options); }

}  // namespace stackel
