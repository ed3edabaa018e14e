#include "solve/solve_parts.h"

#include <algorithm>
#include <numeric>

#include "model/algebra.h"
#include "search/bookmark.h"
#include "search/crew.h"
#include "search/known_optimum.h"
#include "single_level/solve_globally.h"
#include "solve/commission.h"
#include "solve/gather.h"
#include "solve/run_part.h"

namespace stackel {
namespace {

/// So that a run which is stopped has a point in every part, each gets only this many nodes at first.
constexpr std::int64_t kFirstNodes = 500;
/// Parts go side by side once those so far have taken this many nodes and subproblems, about 5 ms.
constexpr double kWorkBeforeThreads = 200;
constexpr int kMostTightenings = 3;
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
  Outcome outcome = run_part(part, plan.routes[index], options, budget);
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
    std::size_t part = 0;
    Options options;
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

  Ranks* ranks() const { return budget_.venue() != nullptr ? budget_.venue()->ranks : nullptr; }

  PartReport work(const Job& job, const Venue* venue, Spending& spending) const {
    Budget own(job.options);
    own.set_venue(venue);
    PartReport report{run_method(plan_, job.part, known_, job.options, own), own.stop_reason()};
    spending = own.settle();
    spending.limit.reset();  // it was the job's own
    return report;
  }

  void collect(std::size_t part, PartReport found) {
    const Status status = found.outcome.status;
    is_spent_[part] = static_cast<char>(status == Status::limit && found.reason != StopReason::time_limit &&
                                        found.reason != StopReason::node_limit);
    is_refuted_ = is_refuted_ || status == Status::infeasible || status == Status::error;
    outcomes_[part] = merged(std::move(found.outcome), outcomes_[part], question_);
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
    Spending spending;
    PartReport found = work(job, budget_.venue(), spending);
    budget_.counts = before;
    budget_.absorb(spending);
    collect(job.part, std::move(found));
  }

  /// For another rank.
  PartJob posted(const Job& job) const {
    const Part& part = plan_.reformulation.parts()[job.part];
    const Route& route = plan_.routes[job.part];
    const Journal& journal = *budget_.venue()->journal;
    return {part,
            {route, job.options},
            journal.excerpt(scope_of(part.solved(), route, job.options)),
            journal.interval()};
  }

  void run_side_by_side(std::span<const std::size_t> open, bool is_trial) {
    // A part may take long, and must not wait behind another while a rank is idle.
    const int lanes = ranks() != nullptr ? workers() : lane_count(budget_);
    Journal* const journal = budget_.venue() != nullptr ? budget_.venue()->journal : nullptr;
    const Venue shared{journal};
    Crew crew(budget_, lanes, ranks(),
              [&] { return to_bytes(Summons::from(budget_, Summons::Task::parts)); });
    std::vector<Job> jobs(lanes);
    const auto assign = [&](int lane) -> std::optional<PartJob> {
      if (open.empty() || is_refuted_ || budget_.finished()) return std::nullopt;
      const int at_once = options_.node_limit < kNoLimit ? 1 : workers();
      jobs[lane] = job_for(open.front(), at_once / static_cast<double>(open.size() + lanes), is_trial);
      jobs[lane].options.threads = 1;
      open = open.subspan(1);
      return crew.is_here(lane) ? PartJob() : posted(jobs[lane]);
    };
    const auto work_here = [&](int lane, const PartJob& /*posted*/, Budget& share) {
      Spending spending;
      PartReport found = work(jobs[lane], journal != nullptr ? &shared : nullptr, spending);
      share.absorb(spending);
      share.exhausted();
      return found;
    };
    const auto take_in = [&](int lane, PartReport found) {
      if (journal != nullptr) journal->merge(found.pages);
      collect(jobs[lane].part, std::move(found));
    };
    crew.run<PartJob, PartReport>({assign, work_here, take_in});
  }

  int workers() const { return budget_.threads() * (ranks() != nullptr ? ranks()->size() : 1); }

  /// Few long parts are solved one after another, each by all. Trials are too short for that.
  void run_round(std::span<const std::size_t> open, bool is_first) {
    for (; !open.empty() && !is_refuted_ && !budget_.finished(); open = open.subspan(1)) {
      const auto done = static_cast<double>(budget_.counts.nodes + budget_.counts.subproblems);
      if (std::ssize(open) > 1 && budget_.wants_lanes(done, kWorkBeforeThreads, ranks() != nullptr) &&
          std::ssize(open) > (is_first ? budget_.threads() : workers()))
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
