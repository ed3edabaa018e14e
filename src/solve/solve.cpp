#include "stackel/solve.h"

#include "model/algebra.h"
#include "search/known_optimum.h"
#include "solve/explain.h"
#include "solve/plan.h"
#include "solve/verify.h"

namespace stackel {
namespace {

/// A run that used up its time gets this share of it on top, to verify its best point.
constexpr double kGraceShare = 0.08;
constexpr double kLeastGrace = 0.02;
constexpr double kGraceAfterInterrupt = 5;

/// Explaining infeasibility may take as long as proving it did, or this many seconds.
constexpr double kLeastExplaining = 0.25;

/// Options for the work that follows a run: silent, and with a time limit of their own.
Options afterwards(Options options, double seconds) {
  options.time_limit = seconds;
  options.memory_limit = kInfinity;
  options.on_progress = nullptr;
  options.record = false;
  return options;
}

void append(std::string& message, const std::string& sentence) {
  message += message.empty() || sentence.empty() ? sentence : " " + sentence;
}

/// Verifies the outcome's point, and reports it unless it is shown to be wrong.
void add_point(const ModelData& model, std::vector<double> point, const Options& options, Budget& budget,
               Result& result) {
  for (std::size_t k = 0; k < point.size(); ++k)
    point[k] = (model.variables[k].integer ? std::round(point[k]) : point[k]) + 0.0;
  Options limits =
      afterwards(options, budget.seconds_left() + std::max(kGraceShare * options.time_limit, kLeastGrace));
  if (budget.stop_reason() == StopReason::interrupted) {
    limits.interrupt = nullptr;
    limits.time_limit = std::min(limits.time_limit, kGraceAfterInterrupt);
  }
  Budget checking(limits);
  Verification verification = verify_point(model, point, limits, checking);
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
}

/// Holds the claim of optimality against the verified objective.
void check_gap(double sign, const Options& options, Result& result) {
  if (!result.objective || !result.bound) return;
  const double gap = sign * (*result.objective - *result.bound);
  if (gap < 0) result.bound = result.objective;
  const double allowed = top_level_query(options).gap_at(*result.objective);
  if (result.status != Status::optimal || gap <= 1.001 * allowed + 1e-12 * (1 + std::abs(*result.objective)))
    return;
  result.status = Status::limit;
  result.stop_reason = StopReason::stalled;
  append(result.message, "The gap could not be closed within the precision of the arithmetic.");
}

}  // namespace

Result solve(const Model& model, const Options& requested) {
  Options options = requested;
  const double sign = model.data().leader().sign();
  Budget budget(options, sign);
  const PreparedModel prepared(model.data(), options);
  const ModelData& data = prepared.get();
  const Route route = choose_route(data, options);
  options.method = route.method;

  KnownOptimum known{};
  if (!options.known_optimum.empty()) {
    known.point = point_from(data, options.known_optimum);
    known.objective = value_at(data.graph, data.leader().objective, known.point);
    budget.watch(known);
  }

  Outcome outcome = route.run(data, options, budget);
  if (outcome.status == Status::infeasible && budget.known_optimum() != nullptr)
    KnownOptimum::lost("when the problem was called infeasible");
  budget.report(outcome.objective, outcome.bound, 0, true);

  Result result{.status = outcome.status,
                .stop_reason = outcome.status == Status::limit ? budget.stop_reason() : StopReason::proved,
                .problem_class = data.problem_class(),
                .method = std::string(to_string(route.method)),
                .scenarios = std::move(outcome.scenarios),
                .message = std::move(outcome.message)};
  if (outcome.status == Status::error) result.stop_reason = StopReason::failure;
  if (outcome.status == Status::optimal || outcome.status == Status::limit) {
    if (std::isfinite(outcome.bound)) result.bound = sign * outcome.bound + 0.0;
    if (outcome.has_point()) add_point(data, std::move(outcome.point), options, budget, result);
    check_gap(sign, options, result);
  } else if (outcome.status == Status::infeasible) {
    const Options limits =
        afterwards(options, std::min(budget.seconds_left(), std::max(budget.elapsed(), kLeastExplaining)));
    Budget explaining(limits);
    append(result.message, explain_infeasibility(data, explaining));
  }
  result.counts = budget.counts;
  result.record = std::move(budget.record);
  result.seconds = budget.elapsed();
  return result;
}

Result Model::solve() const { return stackel::solve(*this); }

Result Model::solve(const Options& options) const { return stackel::solve(*this, options); }

}  // namespace stackel
