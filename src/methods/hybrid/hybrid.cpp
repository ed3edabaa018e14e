#include "methods/hybrid/hybrid.h"

#include "methods/hybrid/adversaries.h"
#include "methods/hybrid/binding_scenarios.h"
#include "methods/hybrid/reserving_budget.h"
#include "methods/hybrid/scatter.h"
#include "model/algebra.h"
#include "model/bytes.h"
#include "search/bookmark.h"

namespace stackel {
namespace {

constexpr int kMostSeedingRounds = 60;
constexpr int kMostEscapableSeeds = 16;
constexpr int kMostUpperRepeats = 8;

/// So that a design is known early, one is examined globally after this many rounds, if that can mend it.
constexpr int kRoundsBeforeMending = 4;

/// Lower bounding stops after this many nodes at first, lest it spend all the time on too few scenarios. The
/// limit grows slowly while its designs are refuted, and fast once only the proof is missing.
constexpr double kFirstBoundingNodes = 300;
constexpr double kSlowGrowth = 1.5;
constexpr double kFastGrowth = 8;

/// A local solve from a scattered design is granted for so many of those nodes.
constexpr double kNodesPerStart = 30;
constexpr double kMostStartsInARound = 100;

/// The shares of the gap that are spent on a margin: where a proof needs one, and to save scenarios.
constexpr double kRoomShare = 0.8;
constexpr double kSettledShare = 0.4;

/// Verification repeats the best design's proof, so the search ends this many times as long before the limit.
constexpr double kReservedProofs = 1.2;

/// The search ends after this many rounds in which neither bound nor the worst violation has improved.
constexpr int kMostIdleRounds = 30;

/// Upper bounding and restriction only propose designs, so their solves get few nodes, more in later rounds.
constexpr std::int64_t kProposalNodes = 30;

/// How far an unbounded variable may go in a search for designs, or for scenarios that bound the objective.
/// The reach grows to take in the designs of lower bounding.
constexpr double kFirstReach = 1e3;
constexpr double kLastReach = 1e12;

/// Verification names a scenario that is this close to the worst.
constexpr double kVerifyingGap = 1e-6;

class Search {
 public:
  Search(const ModelData& model, const Options& options, Budget& budget)
      : model_(model),
        options_(options),
        time_(options, budget),
        budget_(time_.budget()),
        graph_(model.graph),
        requirements_(requirements_of(model, graph_)),
        discretisation_(model, graph_, budget_),
        adversaries_(model, graph_, requirements_, discretisation_, options, budget_),
        bookmark_(budget_, "hybrid", top_level_query(options)),
        pace_{options.hybrid.restriction} {}

  /// Algorithm 1 of the paper.
  Outcome run() {
    if (budget_.exhausted()) return {};
    if (discretisation_.designs().empty()) return {.status = Status::infeasible, .bound = kInfinity};
    if (const std::string saved = bookmark_.saved(); !saved.empty() && !load(saved)) return conclude();
    if (options_.hybrid.local_scenario_search && !pace_.is_seeded) seed(kMostEscapableSeeds);
    pace_.is_seeded = pace_.is_seeded || !budget_.exhausted();
    while (!is_done() && idle_rounds_ < kMostIdleRounds && !seems_unbounded_) {
      save();
      budget_.counts.nodes = ++budget_.counts.iterations;
      ++idle_rounds_;
      if (bound_below() && !is_done() && bound_above()) restrict();
      time_.report(best_.objective, best_.bound);
    }
    save();
    return conclude();
  }

 private:
  using Verdict = Inquiry::Verdict;

  /// How far the search has come with its effort.
  struct Pace {
    double restriction = 0;  // epsilon g
    double bounding_nodes = kFirstBoundingNodes;
    double reach = kFirstReach;
    int starts = 0;
    bool is_seeded = false;
    double seconds_of_a_proof = 0;  // of the best design

    STACKEL_FIELDS(restriction, bounding_nodes, reach, starts, is_seeded, seconds_of_a_proof)
  };

  /// A bounding problem that is under way is not saved, and so is solved again. A proof has its own pages.
  void save() {
    if (bookmark_)
      bookmark_.save(to_bytes(best_.point, best_.objective, best_.bound, pace_, examined_,
                              discretisation_.last_design(), adversaries_.saved()));
  }

  /// Returns whether all of it was loaded.
  bool load(std::string_view bytes) {
    Adversaries::Saved scenarios;
    std::vector<double> last_design;
    ByteReader in(bytes);
    in(best_.point, best_.objective, best_.bound, pace_, examined_, last_design, scenarios);
    require_sound(last_design.size() == model_.variables.size(), "a design");
    require_sound(examined_.empty() || examined_.size() == model_.variables.size(), "a design");
    require_best_point(best_.point, best_.objective, model_.variables.size());
    require_sound(pace_.restriction >= 0 && pace_.bounding_nodes >= 1 && pace_.reach >= kFirstReach &&
                      pace_.starts >= 0 && pace_.starts < 1 << 30 && pace_.seconds_of_a_proof >= 0,
                  "an effort");
    adversaries_.load(scenarios, model_.variables.size());
    discretisation_.start_at(std::move(last_design));
    time_.reserve(kReservedProofs * pace_.seconds_of_a_proof);
    time_.report(best_.objective, best_.bound);
    if (budget_.exhausted()) return false;
    if (!examined_.empty()) examine_globally(std::vector(examined_));
    return true;
  }

  double gap_at(double objective) const { return top_level_query(options_).gap_at(objective); }
  double gap() const { return gap_at(best_.has_point() ? best_.objective : best_.bound); }
  /// Only designs below this keep the best one from being optimal.
  double cutoff() const { return best_.objective - 0.95 * gap(); }
  bool is_closed() const {
    return best_.bound == kInfinity || (best_.has_point() && best_.objective - best_.bound <= gap());
  }
  bool is_done() { return is_closed() || budget_.finished(); }
  double tolerance() const { return adversaries_.tolerance(); }

  Query subproblem_query(std::int64_t node_limit) const {
    const double share = options_.hybrid.subproblem_gap;
    return {.abs_gap = share * options_.abs_gap,
            .rel_gap = share * options_.rel_gap,
            .feas_tol = std::min(1e-9, 0.1 * tolerance()),
            .node_limit = node_limit};
  }

  Query restriction_query(std::int64_t node_limit) const {
    return {.abs_gap = 0.1 * tolerance(),
            .rel_gap = 0.1,
            .feas_tol = subproblem_query(node_limit).feas_tol,
            .node_limit = node_limit};
  }

  std::int64_t proposal_nodes() const { return kProposalNodes * (1 + budget_.counts.iterations); }

  void raise_bound(double bound) {
    if (bound > best_.bound + 0.01 * (std::isfinite(best_.bound) ? gap() : 0)) idle_rounds_ = 0;
    best_.bound = std::max(best_.bound, bound);
  }

  /// Collects scenarios with local solves alone, so that the first global ones often suffice, and a design is
  /// known before them. A local solve can creep along the edge where a scenario stops being admissible,
  /// adding one at each step, so this ends at `most_escapable` of those.
  void seed(std::int64_t most_escapable) {
    double previous = -kInfinity;
    for (int round = 0; round < kMostSeedingRounds && !is_done() && escapable() < most_escapable; ++round) {
      const Outcome guess = discretisation_.minimise(0, subproblem_query(1), pace_.reach);
      is_easy_ = guess.status == Status::optimal && budget_.counts.iterations == 0;
      if (!guess.has_point() || (best_.has_point() && guess.objective > cutoff())) return;
      // Each scenario makes a nonconvex problem harder, so the last digits are not worth more of them.
      const bool has_settled =
          guess.status != Status::optimal && std::abs(guess.objective - previous) < gap_at(guess.objective);
      previous = guess.objective;
      if (round == kRoundsBeforeMending && adversaries_.can_mend()) {
        examine_globally(guess.point);
      } else if (!adversaries_.refute_locally(guess.point)) {
        if (examine_exactly(guess) != Verdict::refuted) return;
      } else if (has_settled && examine_with_room(guess, kSettledShare) == Verdict::feasible) {
        return;
      }
    }
  }

  std::int64_t escapable() const {
    return std::ranges::count_if(discretisation_.entries(),
                                 [](const auto& entry) { return entry.cut.cases.size() > 1; });
  }

  /// Keeps a design that is proved feasible, if it is the best.
  void keep(const Inquiry& inquiry) {
    const double objective = value_at(graph_, model_.leader().objective, inquiry.safe);
    if (!(objective < best_.objective)) return;
    if (!best_.has_point() || objective < best_.objective - 0.01 * gap()) idle_rounds_ = 0;
    best_.point = inquiry.safe;
    best_.objective = objective;
    pace_.seconds_of_a_proof = inquiry.seconds;
    time_.reserve(kReservedProofs * inquiry.seconds);
    time_.report(best_.objective, best_.bound);
  }

  /// The medial-level problem: keeps the design if it is proved feasible, or else adds what refutes it.
  Verdict examine_globally(const std::vector<double>& design) {
    if (!budget_.exhausted()) examined_ = design;
    save();
    const Inquiry inquiry = adversaries_.examine_globally(design);
    if (!budget_.exhausted()) examined_.clear();
    if (inquiry.verdict == Verdict::refuted && inquiry.worst < 0.5 * least_violation_) {
      least_violation_ = inquiry.worst;
      idle_rounds_ = 0;
    }
    if (!inquiry.safe.empty()) keep(inquiry);
    save();
    return inquiry.verdict;
  }

  /// The same, but mostly after local searches. Those alone could go on finding small violations and miss a
  /// large one.
  Verdict examine(const std::vector<double>& design) {
    const bool local_turn = options_.hybrid.local_scenario_search && ++examinations_ % 3 != 0;
    return local_turn && adversaries_.refute_locally(design) ? Verdict::refuted : examine_globally(design);
  }

  /// Spends a share of the gap beyond the relaxation's design on the widest margin, and examines that design.
  Verdict examine_with_room(const Outcome& relaxed, double share) {
    const double target = relaxed.objective + share * gap_at(relaxed.objective);
    const Outcome widest = discretisation_.widen_margin(target, restriction_query(1));
    return widest.has_point() && widest.objective < -tolerance() ? examine(widest.point) : Verdict::undecided;
  }

  /// Examines a design that meets the scenarios so far with no margin. Where a proof is far cheaper with one,
  /// that is tried first.
  Verdict examine_exactly(const Outcome& relaxed) {
    const Verdict verdict =
        adversaries_.needs_room() ? examine_with_room(relaxed, kRoomShare) : Verdict::undecided;
    return verdict == Verdict::undecided ? examine_globally(relaxed.point) : verdict;
  }

  Verdict examine_relaxed(const Outcome& relaxed) {
    if (!adversaries_.needs_room()) return examine(relaxed.point);
    const bool is_refuted =
        options_.hybrid.local_scenario_search && adversaries_.refute_locally(relaxed.point);
    return is_refuted ? Verdict::refuted : examine_exactly(relaxed);
  }

  Query bounding_query() const {
    Query query = subproblem_query(static_cast<std::int64_t>(std::min(pace_.bounding_nodes, 1e18)));
    // A cutoff saves nodes, but leaves the bound at the far end of the gap.
    if (best_.has_point() && !is_easy_) query.cutoff = cutoff();
    // A bound that the next scenario will overtake need not be sharp.
    if (overtaken_ && std::isfinite(best_.bound)) {
      const double span =
          best_.has_point() ? best_.objective - best_.bound : 0.1 * (1 + std::abs(best_.bound));
      query.abs_gap = std::max(query.abs_gap, options_.hybrid.subproblem_gap * span);
    }
    return query;
  }

  /// Returns whether upper bounding could find a design that is worth having.
  bool bound_below() {
    const Outcome relaxed = discretisation_.minimise(0, bounding_query());
    raise_bound(relaxed.bound);
    is_easy_ = false;
    if (is_closed() || budget_.exhausted()) return false;
    if (relaxed.bound == -kInfinity) {
      overtaken_ = look_within_reach();
    } else {
      for (const double value : relaxed.point)
        pace_.reach = std::max(pace_.reach, std::min(4 * std::abs(value), 1e-3 * kLastReach));
      overtaken_ = relaxed.has_point() && examine_relaxed(relaxed) == Verdict::refuted;
    }
    if (options_.hybrid.local_scenario_search) {
      if (overtaken_ && pace_.bounding_nodes > kFirstBoundingNodes)
        seed(escapable() + kMostEscapableSeeds / 2);
      if (relaxed.status != Status::optimal) seed_elsewhere();
    }
    if (relaxed.status != Status::optimal && !budget_.exhausted())
      pace_.bounding_nodes *= overtaken_ ? kSlowGrowth : kFastGrowth;
    return relaxed.has_point() || !best_.has_point() || relaxed.bound == -kInfinity;
  }

  /// Where lower bounding is hard, it is also slow to find the best design. Local solves from scattered ones
  /// get a share of its effort.
  void seed_elsewhere() {
    const std::vector<double> home = best_.has_point() ? best_.point : discretisation_.last_design();
    const double starts = std::min(pace_.bounding_nodes / kNodesPerStart, kMostStartsInARound);
    for (int start = 0; start < starts && !is_done(); ++start) {
      discretisation_.start_at(scattered_design(model_, discretisation_.designs(), home, ++pace_.starts));
      seed(kMostEscapableSeeds);
    }
    discretisation_.start_at(best_.has_point() ? best_.point : home);
  }

  /// Seeks a scenario that bounds the objective, and returns whether it found a new one. If not, the reach
  /// grows. The objective seems unbounded once a design far out in the widest reach has still improved it.
  bool look_within_reach() {
    const Outcome confined = discretisation_.minimise(0, bounding_query(), pace_.reach);
    if (confined.has_point() && examine_relaxed(confined) == Verdict::refuted) return true;
    if (pace_.reach < kLastReach) nearer_objective_ = best_.objective;
    const auto is_far = [](double value) { return std::abs(value) > 0.01 * kLastReach; };
    seems_unbounded_ =
        best_.objective < nearer_objective_ - gap() && std::ranges::any_of(best_.point, is_far);
    pace_.reach = std::min(1e3 * pace_.reach, kLastReach);
    return false;
  }

  /// Returns whether it found a feasible design.
  bool bound_above() {
    if (pace_.restriction < 1e-3 * tolerance()) return false;
    for (int repeat = 0; repeat < kMostUpperRepeats && !is_done(); ++repeat) {
      Query query = subproblem_query(proposal_nodes());
      query.cutoff = best_.objective;
      const Outcome restricted = discretisation_.minimise(pace_.restriction, query, pace_.reach);
      const Verdict verdict = restricted.has_point() ? examine(restricted.point) : Verdict::undecided;
      if (verdict == Verdict::refuted || budget_.exhausted()) continue;
      pace_.restriction /= options_.hybrid.restriction_factor;
      return verdict == Verdict::feasible;
    }
    return false;
  }

  /// Halves the gap for as long as the midpoint can be shown too low, or reached with a margin.
  void restrict() {
    for (int retries = 0; !is_done() && std::isfinite(best_.objective - best_.bound);) {
      const double target = 0.5 * (best_.bound + best_.objective);
      const Outcome widest = discretisation_.widen_margin(target, restriction_query(proposal_nodes()));
      if (widest.status == Status::infeasible) {
        raise_bound(target);
        retries = 0;
        continue;
      }
      if (!widest.has_point() || widest.objective >= 0) return;
      const double before = best_.objective;
      const Verdict verdict = examine(widest.point);
      if (verdict == Verdict::feasible && best_.objective < before) {
        pace_.restriction =
            std::min(pace_.restriction, -widest.objective / options_.hybrid.restriction_factor);
        retries = 0;
      } else if (verdict != Verdict::refuted || retries++ == options_.hybrid.restriction_retries) {
        return;
      }
    }
  }

  Outcome conclude() {
    if (best_.bound == kInfinity && !best_.has_point()) {
      return {.status = Status::infeasible,
              .bound = kInfinity,
              .message = describe_conflict(model_, graph_, discretisation_)};
    }
    best_.status = is_closed() ? Status::optimal : Status::limit;
    best_.bound = std::min(best_.bound, best_.objective);
    if (best_.has_point()) best_.scenarios = binding_scenarios(model_, graph_, discretisation_, best_.point);
    if (best_.status == Status::optimal || budget_.finished()) return std::move(best_);
    if (seems_unbounded_) {
      best_.message =
          "No scenario bounds the objective. The problem appears to be unbounded, but that could not be "
          "proved.";
    } else if (best_.bound == -kInfinity) {
      best_.message = "No bound on the objective could be proved. Bounds on the variables would help.";
    } else {
      best_.message =
          "The bounds stopped improving: no design near the bound could be proved to meet every scenario "
          "with room to spare. The problem may have no strictly feasible point there.";
    }
    return std::move(best_);
  }

  const ModelData& model_;
  const Options& options_;
  ReservingBudget time_;
  Budget& budget_;
  Graph graph_;
  std::vector<Requirement> requirements_;
  Discretisation discretisation_;
  Adversaries adversaries_;
  Outcome best_;
  Bookmark bookmark_;
  Pace pace_;
  std::vector<double> examined_;         // the design whose proof is under way
  double nearer_objective_ = kInfinity;  // the best before the widest reach
  double least_violation_ = kInfinity;
  int idle_rounds_ = 0;
  int examinations_ = 0;
  bool is_easy_ = false;  // one node solved the last problem before the first round
  bool seems_unbounded_ = false;
  bool overtaken_ = false;  // the last lower bounding problem's design was refuted
};

}  // namespace

Outcome solve_by_hybrid(const ModelData& model, const Options& options, Budget& budget) {
  Outcome outcome = Search(model, options, budget).run();
  if (outcome.status == Status::limit) budget.finished();  // which notes the node limit as the reason
  return outcome;
}

std::vector<ScenarioFault> find_scenario_faults(const ModelData& model, const std::vector<double>& design,
                                                double tolerance, Budget& budget) {
  Graph graph = model.graph;
  std::vector<ScenarioFault> faults;
  for (const Requirement& requirement : requirements_of(model, graph)) {
    Finding finding =
        Adversary::make(model, graph, requirement, budget)->search(design, tolerance, {kVerifyingGap});
    if (finding.ceiling <= tolerance) continue;
    if (!finding.proved || finding.violation <= tolerance) finding.point.clear();
    if (!finding.point.empty()) requirement.complete(graph, finding.point);
    faults.push_back({requirement.name, requirement.forall, std::move(finding.point),
                      finding.violation / requirement.scale});
    if (requirement.is_pole) faults.back().violation = kInfinity;
  }
  return faults;
}

}  // namespace stackel
