#include "solve/solve_parts.h"

#include <algorithm>
#include <numeric>

#include "model/algebra.h"
#include "search/known_optimum.h"
#include "search/lanes.h"
#include "single_level/solve_globally.h"
#include "solve/gather.h"
#include "solve/grace.h"

namespace stackel {
namespace {

/// So that a run which is stopped has a point in every part, each gets only this many nodes at first.
constexpr std::int64_t kFirstNodes = 500;
/// Parts go side by side once those so far have taken this many nodes and subproblems, about 5 ms.
constexpr double kWorkBeforeThreads = 200;
constexpr int kMostTightenings = 3;
constexpr double kShareForASparePoint = 0.2;
/// The first LP of a larger restatement can take seconds, so a point is found before it.
constexpr std::size_t kMostVariablesOfAQuickRoot = 3000;
constexpr std::int64_t kNoLimit = std::numeric_limits<std::int64_t>::max();

void add(Counts& sum, const Counts& more) {
  sum = {sum.iterations + more.iterations, sum.nodes + more.nodes, sum.subproblems + more.subproblems};
}

Options options_for(const Plan& plan, std::size_t part, Options options) {
  options.method = plan.routes[part].method;
  const int pieces = plan.reformulation.pieces_of_a_follower();  // whose errors add up
  options.follower_tol = std::max(options.follower_tol / pieces, std::min(options.follower_tol, 1e-12));
  return options;
}

/// A ray of a restatement has no replies to go with it, so the part's own method has to find one.
Outcome run_restated(const Part& part, const Route& route, const Options& options, Budget& budget) {
  Outcome first;
  if (part.solved().variables.size() > kMostVariablesOfAQuickRoot || budget.eager())
    first = first_point(part.model, options.follower_tol, budget);
  budget.report(first.objective, -kInfinity, 0);
  Outcome outcome = route.run(part.solved(), options, budget);
  if (outcome.status == Status::unbounded) {
    Options own = options;
    own.method = Method::automatic;
    const Route fallback = choose_route(part.model, own, budget);
    own.method = fallback.method;
    return fallback.run(part.model, own, budget);
  }
  const Options limits = with_grace(options, budget);
  Budget grace(limits);
  part.restatement->restore(part.model, outcome, options.follower_tol, grace);
  if (grace.has_trusted()) budget.trust();
  return merged(std::move(outcome), first, top_level_query(options));
}

/// A large model with nonlinear followers may be searched for long without a point. The simplest one then has
/// to do.
Outcome run_with_a_spare_point(const ModelData& model, const Route& route, const Options& options,
                               Budget& budget) {
  Options limits = afterwards(options, kShareForASparePoint * budget.seconds_left());
  limits.threads = 1;
  Budget own(limits);
  Outcome spare = first_point(model, options.follower_tol, own);
  Outcome outcome = route.run(model, options, budget);
  if (outcome.status == Status::limit && !outcome.has_point())
    std::tie(outcome.point, outcome.objective) = std::tie(spare.point, spare.objective);
  return outcome;
}

bool may_find_no_point(const ModelData& model, const Route& route) {
  if (model.variables.size() <= kMostVariablesForTheGeneralMethod || model.uses_duals()) return false;
  const auto is_curved = [&](const ConstraintData& row) {
    return row.block != ModelData::kLeader && degree(model.graph, row.body) > 1;
  };
  return route.method == Method::sandwich ||
         (route.method == Method::kkt && std::ranges::any_of(model.constraints, is_curved));
}

Outcome run_route(const Part& part, const Route& route, const Options& options, Budget& budget) {
  if (budget.exhausted()) return {};
  if (part.restatement) return run_restated(part, route, options, budget);
  return may_find_no_point(part.model, route) ? run_with_a_spare_point(part.model, route, options, budget)
                                              : route.run(part.model, options, budget);
}

/// `known` is the debug mode's point of the whole model, or empty.
Outcome run_method(const Plan& plan, std::size_t index, const std::vector<double>& known,
                   const Options& options, Budget& budget) {
  const Part& part = plan.reformulation.parts()[index];
  KnownOptimum own{};
  if (!known.empty()) {
    for (const int variable : part.variables) own.point.push_back(known[variable]);
    own.point.resize(part.model.variables.size());
    own.objective = value_at(part.model.graph, part.model.leader().objective, own.point);
  }
  budget.watch(known.empty() || part.restatement ? nullptr : &own);
  Outcome outcome = run_route(part, plan.routes[index], options, budget);
  if (outcome.status == Status::infeasible && !known.empty())
    KnownOptimum::lost("when the problem was called infeasible");
  budget.report(outcome.objective, outcome.bound, 0, true);
  budget.watch(nullptr);
  return outcome;
}

/// Solves several parts in rounds, until their gaps together are small enough.
class Rounds {
 public:
  Rounds(const Plan& plan, const Options& options, Budget& budget)
      : plan_(plan),
        options_(options),
        budget_(budget),
        known_(known_point(plan, options)),
        outcomes_(plan.routes.size()),
        is_spent_(plan.routes.size()),
        question_(top_level_query(options)) {
    question_.abs_gap /= 2.0 * static_cast<double>(outcomes_.size());
    question_.rel_gap /= 2;
  }

  Outcome run() {
    for (int round = 0, tightenings = 0; !is_decided() && !budget_.finished(); ++round) {
      std::vector<std::size_t> open = open_parts();
      if (open.empty() && (++tightenings > kMostTightenings || !tighten())) break;
      run_round(open, round == 0);
    }
    Outcome whole = gather(plan_, outcomes_, budget_);
    if (whole.status == Status::limit && is_closed()) whole.status = Status::optimal;
    budget_.report(whole.objective, whole.bound, 0, true);
    return whole;
  }

 private:
  struct Job {
    std::size_t part;
    Options options;
    Outcome outcome;
    StopReason reason;
    bool has_trusted;
  };

  bool is_closed() const {
    const Totals sum = totals(plan_, outcomes_);
    return sum.objective < kInfinity &&
           sum.objective - sum.bound <= top_level_query(options_).gap_at(sum.objective);
  }

  bool has(Status status) const { return std::ranges::count(outcomes_, status, &Outcome::status) > 0; }
  bool is_decided() const { return is_refuted_ || is_closed(); }

  /// The smallest first. Beside an unbounded part, the others need only a point.
  std::vector<std::size_t> open_parts() const {
    const bool is_endless = has(Status::unbounded);
    std::vector<std::size_t> open;
    for (std::size_t k = 0; k < outcomes_.size(); ++k) {
      if (outcomes_[k].status == Status::limit && is_spent_[k] == 0 &&
          !(is_endless && outcomes_[k].has_point()))
        open.push_back(k);
    }
    std::ranges::stable_sort(open, {},
                             [&](std::size_t k) { return plan_.reformulation.parts()[k].variables.size(); });
    return open;
  }

  /// Relative gaps are too wide where the parts' values cancel. Returns whether any part is open again.
  bool tighten() {
    const Totals sum = totals(plan_, outcomes_);
    if (!std::isfinite(sum.objective - sum.bound)) return false;
    const double least = std::abs(Interval{sum.bound, sum.objective}.clamp(0));
    question_.abs_gap = 0.9 * top_level_query(options_).gap_at(least) / static_cast<double>(outcomes_.size());
    question_.rel_gap = 0;
    for (Outcome& outcome : outcomes_) {
      if (outcome.objective - outcome.bound > question_.abs_gap) outcome.status = Status::limit;
    }
    return !open_parts().empty();
  }

  /// `share` is the part of the time and the nodes that are left which this job may use.
  Job job_for(std::size_t part, double share, bool is_trial) const {
    Job job{part, options_for(plan_, part, options_)};
    job.options.abs_gap = question_.abs_gap;
    job.options.rel_gap = question_.rel_gap;
    job.options.time_limit = std::min(1.0, share) * budget_.seconds_left();
    if (options_.node_limit < kNoLimit)
      job.options.node_limit = std::max<std::int64_t>(
          1, static_cast<std::int64_t>(std::min(1.0, share) *
                                       static_cast<double>(std::min(budget_.nodes_left(), kNoLimit / 2))));
    if (is_trial) job.options.node_limit = std::min(job.options.node_limit, kFirstNodes);
    job.options.on_progress = nullptr;
    job.options.record = false;
    return job;
  }

  void work(Job& job, Counts& counts) const {
    Budget own(job.options);
    job.outcome = run_method(plan_, job.part, known_, job.options, own);
    job.reason = own.stop_reason();
    job.has_trusted = own.has_trusted();
    add(counts, own.counts);
  }

  void collect(Job job) {
    if (job.has_trusted) budget_.trust();
    is_spent_[job.part] =
        static_cast<char>(job.outcome.status == Status::limit && job.reason != StopReason::time_limit &&
                          job.reason != StopReason::node_limit);
    is_refuted_ =
        is_refuted_ || job.outcome.status == Status::infeasible || job.outcome.status == Status::error;
    outcomes_[job.part] = merged(std::move(job.outcome), outcomes_[job.part], question_);
    if (options_.on_progress || options_.record) report();
  }

  void report() {
    const Totals sum = totals(plan_, outcomes_);
    budget_.report(sum.objective, sum.bound, 0);
  }

  void run_alone(Job job) {
    const Counts before = budget_.counts;
    if (options_.on_progress || options_.record) {
      job.options.on_progress = [&](const Progress& progress) {
        Totals sum = totals(plan_, outcomes_, job.part);
        sum.objective += std::min(progress.objective.value_or(kInfinity), outcomes_[job.part].objective);
        sum.bound += std::max(progress.bound.value_or(-kInfinity), outcomes_[job.part].bound);
        add(budget_.counts = before, progress.counts);
        budget_.report(sum.objective, sum.bound, progress.open_nodes);
      };
    }
    Counts after = before;
    work(job, after);
    budget_.counts = after;
    collect(std::move(job));
  }

  void run_side_by_side(std::span<const std::size_t> open, bool is_trial) {
    const int lanes = lane_count(budget_);
    std::vector<Job> jobs(lanes);
    const auto assign = [&](int lane) {
      if (open.empty() || is_refuted_ || budget_.finished()) return false;
      const int at_once = options_.node_limit < kNoLimit ? 1 : budget_.threads();
      jobs[lane] = job_for(open.front(), at_once / static_cast<double>(open.size() + lanes), is_trial);
      jobs[lane].options.threads = 1;
      open = open.subspan(1);
      return true;
    };
    run_lanes(lanes, budget_,
              {.assign = assign,
               .work =
                   [&](int lane, Budget& share) {
                     work(jobs[lane], share.counts);
                     share.exhausted();
                   },
               .collect = [&](int lane) { collect(std::move(jobs[lane])); }});
  }

  void run_round(std::span<const std::size_t> open, bool is_first) {
    for (; !open.empty() && !is_refuted_ && !budget_.finished(); open = open.subspan(1)) {
      const auto done = static_cast<double>(budget_.counts.nodes + budget_.counts.subproblems);
      if (std::ssize(open) > 1 && budget_.wants_threads(done, kWorkBeforeThreads) &&
          std::ssize(open) > budget_.threads())
        return run_side_by_side(open, is_first);
      run_alone(job_for(open.front(), 1 / static_cast<double>(open.size()), is_first && open.size() > 1));
    }
  }

  const Plan& plan_;
  const Options& options_;
  Budget& budget_;
  std::vector<double> known_;
  std::vector<Outcome> outcomes_;
  std::vector<char> is_spent_;  // the part's method can go no further
  Query question_;              // for each part
  bool is_refuted_ = false;
};

}  // namespace

Outcome solve_parts(const Plan& plan, const Options& options, Budget& budget) {
  if (plan.routes.size() > 1) return Rounds(plan, options, budget).run();
  std::vector<Outcome> outcomes;
  outcomes.push_back(run_method(plan, 0, known_point(plan, options), options_for(plan, 0, options), budget));
  restore_record(plan, budget.record);
  return gather(plan, outcomes, budget);
}

}  // namespace stackel
