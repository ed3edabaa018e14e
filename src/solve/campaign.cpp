#include "solve/campaign.h"

#include "reformulate/scaling.h"
#include "solve/grace.h"
#include "solve/solve_parts.h"
#include "solve/units.h"
#include "solve/verify_ray.h"

namespace stackel {
namespace {

Options with_searching_time(const ModelData& model, Options options) {
  options.time_limit = searching_time(model, options.time_limit);
  return options;
}

/// A method's point, as the user is to see it.
std::vector<double> written_point(const ModelData& scaled, std::vector<double> point) {
  point = to_written(scaled, std::move(point));
  for (std::size_t k = 0; k < point.size(); ++k)
    point[k] = (scaled.variables[k].integer ? std::round(point[k]) : point[k]) + 0.0;
  return point;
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

/// These put the top-level question to one tree, and to nothing with another objective.
bool takes_cutoff(const Plan& plan) {
  if (plan.routes.size() > 1 || plan.reformulation.parts()[0].restatement) return false;
  const Method method = plan.routes[0].method;
  return method == Method::spatial || method == Method::lp_nlp || method == Method::kkt ||
         method == Method::branch_cut;
}

/// `cutoff` refers to the scaled model.
Outcome solve_below(const Plan& plan, double cutoff, Options& options, Budget& budget) {
  if (std::isinf(cutoff) || !takes_cutoff(plan) || !options.known_optimum.empty())
    return solve_parts(plan, options, budget);
  options.cutoff = cutoff - plan.reformulation.constant();
  Outcome outcome = solve_parts(plan, options, budget);
  if (outcome.status == Status::infeasible)
    return {.status = Status::optimal, .bound = cutoff, .steps = outcome.steps};
  outcome.bound = std::min(outcome.bound, cutoff);
  return outcome;
}

Result claims_of(const Plan& plan, Outcome& outcome, const Budget& budget) {
  const BlockData& leader = plan.model.scaled().leader();
  Result result{.status = outcome.status,
                .stop_reason = outcome.status == Status::limit ? budget.stop_reason() : StopReason::proved,
                .method = std::string(to_string(plan.main_route().method)),
                .scenarios = std::move(outcome.scenarios),
                .message = std::move(outcome.message),
                .reformulations = plan.reformulation.steps()};
  add_missing(result.reformulations, outcome.steps);
  if (outcome.status == Status::error) result.stop_reason = StopReason::failure;
  if ((outcome.status == Status::optimal || outcome.status == Status::limit) && std::isfinite(outcome.bound))
    result.bound = leader.sign() * outcome.bound / leader.scale + 0.0;
  return result;
}

Progress later_by(Progress progress, double seconds, const Counts& counts) {
  progress.seconds += seconds;
  progress.counts.iterations += counts.iterations;
  progress.counts.nodes += counts.nodes;
  progress.counts.subproblems += counts.subproblems;
  return progress;
}

}  // namespace

Campaign::Campaign(const ModelData& model, const Options& requested)
    : options_(with_searching_time(model, requested)), silent_(options_), budget_(silent_) {
  silent_.on_progress = nullptr;
  silent_.record = false;
  options_.cutoff = kInfinity;
}

Options Campaign::remaining(double share, std::int64_t nodes) const {
  Options options = options_;
  options.time_limit = share * std::max(0.0, options_.time_limit - budget_.elapsed());
  if (options.node_limit < Options().node_limit)
    options.node_limit = std::max<std::int64_t>(0, budget_.nodes_left());
  options.node_limit = std::min(options.node_limit, nodes);
  return options;
}

Options Campaign::within_limits(Options options) const {
  const Options left = remaining(1, options.node_limit);
  options.time_limit = std::min(options.time_limit, left.time_limit);
  options.node_limit = left.node_limit;
  return options;
}

Options Campaign::grace() {
  budget_.exhausted();
  return with_grace(options_, budget_);
}

Discovery Campaign::search(const ModelData& model, Options options, double to_beat) {
  const double began = budget_.elapsed();
  if (options.on_progress) {
    options.on_progress = [this, began, tell = options.on_progress](const Progress& now) {
      tell(later_by(now, began, budget_.counts));
    };
  }
  Budget budget(options, model.leader().sign());
  auto plan = std::make_unique<Plan>(model, options, budget);
  budget.set_venue(budget_.venue());
  const ModelData& scaled = plan->model.scaled();
  scale_options(scaled, options);
  budget.scale_objective(scaled.leader().scale);
  to_beat *= scaled.leader().scale;
  const double cutoff =
      std::isinf(to_beat) ? to_beat : to_beat - 0.9 * top_level_query(options).gap_at(to_beat);
  Outcome outcome = solve_below(*plan, cutoff, options, budget);
  Discovery discovery{claims_of(*plan, outcome, budget)};
  if (outcome.status == Status::unbounded) check_ray(plan->model, outcome.ray, grace(), discovery.result);
  if ((outcome.status == Status::optimal || outcome.status == Status::limit) && outcome.has_point())
    discovery.point = written_point(scaled, std::move(outcome.point));
  discovery.result.record = written_record(scaled, std::move(budget.record));
  for (Progress& step : discovery.result.record.history) step = later_by(step, began, budget_.counts);
  budget_.counts = later_by({.counts = budget.counts}, 0, budget_.counts).counts;
  if (budget.has_trusted()) budget_.trust();
  discovery.plan = std::move(plan);
  return discovery;
}

Discovery Campaign::search(const Lowering& lowering, Options options, double to_beat) {
  options.known_optimum.clear();
  Discovery discovery = search(lowering.model, std::move(options), to_beat);
  discovery.plan.reset();
  if (!discovery.point.empty()) discovery.point = lowering.restored(std::move(discovery.point));
  Result& result = discovery.result;
  result.record = {.history = std::move(result.record.history)};
  result.reformulations.insert(result.reformulations.begin(), lowering.steps.begin(), lowering.steps.end());
  return discovery;
}

void Campaign::finish(Result& result) const {
  if (budget_.has_trusted()) result.proof = Proof::trusted;
  result.counts = budget_.counts;
  result.seconds = budget_.elapsed();
}

void append(std::string& message, const std::string& sentence) {
  message += message.empty() || sentence.empty() ? sentence : " " + sentence;
}

bool is_gap_closed(const ModelData& scaled, const Result& result, Options options) {
  if (!result.objective || !result.bound) return false;
  scale_options(scaled, options);
  const BlockData& leader = scaled.leader();
  const double objective = leader.scale * *result.objective;
  const double gap = leader.sign() * (objective - leader.scale * *result.bound);
  return gap <= 1.001 * top_level_query(options).gap_at(objective) + 1e-12 * (1 + std::abs(objective));
}

}  // namespace stackel
