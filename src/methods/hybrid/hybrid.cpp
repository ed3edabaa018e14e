#include "methods/hybrid/hybrid.h"

#include "methods/hybrid/binding_scenarios.h"
#include "model/algebra.h"

namespace stackel {
namespace {

/// The share of the feasibility tolerance that a design may use; the rest is left for its verification.
constexpr double kToleranceShare = 0.1;

constexpr int kMostSeedingRounds = 60;
constexpr int kMostEscapableSeeds = 16;
constexpr int kMostUpperRepeats = 8;
constexpr std::size_t kMostStarts = 8;

/// The search ends after this many rounds in which neither bound nor the worst violation has improved.
constexpr int kMostIdleRounds = 30;

/// Upper bounding and restriction only propose designs, so their solves get few nodes, more in later rounds.
constexpr std::int64_t kProposalNodes = 30;

/// How far an unbounded variable may go while scenarios are sought that bound the objective.
constexpr double kFirstReach = 1e3;
constexpr double kLastReach = 1e12;

/// A search for a scenario that gives up halves its gap, which doubles the next one's boxes.
constexpr double kBoxesTimesGap = 300;

/// Verification names a scenario that is this close to the worst.
constexpr double kVerifyingGap = 1e-6;

class Search {
 public:
  Search(const ModelData& model, const Options& options, Budget& budget)
      : model_(model),
        options_(options),
        budget_(budget),
        graph_(model.graph),
        requirements_(requirements_of(model, graph_)),
        discretisation_(model, graph_, budget),
        restriction_(options.hybrid.restriction),
        scenario_gap_(options.hybrid.scenario_gap) {
    for (const Requirement& requirement : requirements_) {
      if (!budget.exhausted()) adversaries_.push_back(Adversary::make(model, graph_, requirement, budget));
    }
  }

  /// Algorithm 1 of the paper.
  Outcome run() {
    if (adversaries_.size() < requirements_.size()) return {};  // the budget ran out
    if (discretisation_.designs().empty()) return {.status = Status::infeasible, .bound = kInfinity};
    if (options_.hybrid.local_scenario_search) seed();
    while (!is_done() && idle_rounds_ < kMostIdleRounds && reach_ <= kLastReach) {
      budget_.counts.nodes = ++budget_.counts.iterations;
      ++idle_rounds_;
      bound_below();
      if (!is_done() && bound_above()) restrict();
      budget_.report(best_.objective, best_.bound, 0);
    }
    return conclude();
  }

 private:
  enum class Verdict { feasible, refuted, undecided };

  double gap() const {
    return top_level_query(options_).gap_at(best_.has_point() ? best_.objective : best_.bound);
  }
  bool is_closed() const {
    return best_.bound == kInfinity || (best_.has_point() && best_.objective - best_.bound <= gap());
  }
  bool is_done() { return is_closed() || budget_.finished(); }
  double tolerance() const { return kToleranceShare * options_.feas_tol; }

  Query subproblem_query(std::int64_t node_limit = Query().node_limit) const {
    const double share = options_.hybrid.subproblem_gap;
    return {.abs_gap = share * options_.abs_gap,
            .rel_gap = share * options_.rel_gap,
            .feas_tol = std::min(1e-9, 0.1 * tolerance()),
            .node_limit = node_limit};
  }

  Query restriction_query(std::int64_t node_limit) const {
    return {.abs_gap = 0.1 * tolerance(),
            .rel_gap = 0.1,
            .feas_tol = subproblem_query().feas_tol,
            .node_limit = node_limit};
  }

  bool has_recourse() const { return !model_.blocks_of(BlockKind::exists).empty(); }
  std::int64_t proposal_nodes() const { return kProposalNodes * (1 + budget_.counts.iterations); }

  void raise_bound(double bound) {
    if (bound > best_.bound + 0.01 * (std::isfinite(best_.bound) ? gap() : 0)) idle_rounds_ = 0;
    best_.bound = std::max(best_.bound, bound);
  }

  Finding search_locally(Adversary& adversary, const std::vector<double>& design) {
    std::vector<std::vector<double>> starts;
    const std::vector<Discretisation::Entry>& entries = discretisation_.entries();
    for (auto entry = entries.rbegin(); entry != entries.rend() && starts.size() < kMostStarts; ++entry) {
      if (entry->adversary == &adversary && entry->active) starts.push_back(entry->point);
    }
    return adversary.search_locally(design, starts);
  }

  /// Adds the violated scenarios that local searches find.
  bool refute_locally(const std::vector<double>& design) {
    bool added = false;
    for (const std::unique_ptr<Adversary>& adversary : adversaries_) {
      if (adversary->requirement().is_pole || budget_.exhausted()) break;
      const Finding finding = search_locally(*adversary, design);
      if (finding.violation > tolerance()) added = discretisation_.add(*adversary, finding) || added;
    }
    return added;
  }

  /// Collects scenarios with local solves alone, so that the first global ones often suffice.
  void seed() {
    for (int round = 0; round < kMostSeedingRounds && !budget_.finished(); ++round) {
      // A local solve can creep along the edge where a scenario stops being admissible, adding one at each
      // step.
      const auto is_escapable = [](const Discretisation::Entry& entry) { return entry.cut.cases.size() > 1; };
      const std::vector<Discretisation::Entry>& entries = discretisation_.entries();
      if (std::count_if(entries.begin(), entries.end(), is_escapable) >= kMostEscapableSeeds) return;
      const Outcome guess = discretisation_.minimise(0, subproblem_query(1), kFirstReach);
      if (!guess.has_point() || !refute_locally(guess.point)) return;
    }
  }

  /// The medial-level problem: keeps the design if it is proved feasible, or else adds what refutes it.
  Verdict examine(const std::vector<double>& design) {
    // Local searches alone could go on finding small violations and miss a large one.
    const bool local_turn = options_.hybrid.local_scenario_search && ++examinations_ % 3 != 0;
    if (local_turn && refute_locally(design)) return Verdict::refuted;
    Verdict verdict = Verdict::feasible;
    double worst = 0;
    for (const std::unique_ptr<Adversary>& adversary : adversaries_) {
      // A pole mostly shows as a violation beside it, which makes the better cut.
      if (adversary->requirement().is_pole && verdict == Verdict::refuted) break;
      const Finding finding =
          adversary->search(design, tolerance(), {scenario_gap_, kBoxesTimesGap / scenario_gap_});
      if (finding.ceiling <= tolerance()) continue;
      if (!finding.point.empty() && discretisation_.add(*adversary, finding)) verdict = Verdict::refuted;
      if (verdict == Verdict::feasible) verdict = Verdict::undecided;
      worst = std::max(worst, finding.violation);
    }
    if (verdict == Verdict::undecided) scenario_gap_ /= 2;
    if (verdict == Verdict::refuted && worst < 0.5 * least_violation_) {
      least_violation_ = worst;
      idle_rounds_ = 0;
    }
    const double objective = value_at(graph_, model_.leader().objective, design);
    if (verdict == Verdict::feasible && objective < best_.objective) {
      if (!best_.has_point() || objective < best_.objective - 0.01 * gap()) idle_rounds_ = 0;
      best_.point = design;
      best_.objective = objective;
    }
    return verdict;
  }

  void bound_below() {
    Query query = subproblem_query();
    if (best_.has_point()) query.cutoff = best_.objective - 0.95 * gap();
    // A bound that the next scenario will overtake need not be sharp.
    if (overtaken_ && std::isfinite(best_.bound)) {
      const double span =
          best_.has_point() ? best_.objective - best_.bound : 0.1 * (1 + std::abs(best_.bound));
      query.abs_gap = std::max(query.abs_gap, options_.hybrid.subproblem_gap * span);
    }
    Outcome relaxed = discretisation_.minimise(0, query);
    raise_bound(relaxed.bound);
    if (relaxed.bound == -kInfinity && !budget_.exhausted()) {
      relaxed = discretisation_.minimise(0, subproblem_query(), reach_);
      if (!relaxed.has_point() || examine(relaxed.point) != Verdict::refuted) reach_ *= 1e3;
    } else if (relaxed.has_point() && !is_closed()) {
      if (!has_recourse() || !examine_inside(relaxed))
        overtaken_ = examine(relaxed.point) == Verdict::refuted;
    }
  }

  /// Proving that recourse exists is far cheaper with a margin than without. So before the relaxation's own
  /// design is tried, the gap is spent on the design with the widest margin. Returns whether that settled the
  /// round.
  bool examine_inside(const Outcome& relaxed) {
    if (options_.hybrid.local_scenario_search && refute_locally(relaxed.point)) return overtaken_ = true;
    const double target = best_.bound + 0.9 * gap();
    if (relaxed.objective >= target) return false;
    const Outcome widest = discretisation_.widen_margin(target, restriction_query(1));
    if (!widest.has_point() || widest.objective > -tolerance()) return false;
    overtaken_ = examine(widest.point) == Verdict::refuted;
    return overtaken_ || is_closed();
  }

  /// Returns whether it found a feasible design.
  bool bound_above() {
    if (restriction_ < 1e-3 * tolerance()) return false;
    for (int repeat = 0; repeat < kMostUpperRepeats && !is_done(); ++repeat) {
      Query query = subproblem_query(proposal_nodes());
      query.cutoff = best_.objective;
      const Outcome restricted = discretisation_.minimise(restriction_, query, reach_);
      const Verdict verdict = restricted.has_point() ? examine(restricted.point) : Verdict::undecided;
      if (verdict == Verdict::refuted) continue;
      restriction_ /= options_.hybrid.restriction_factor;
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
        restriction_ = std::min(restriction_, -widest.objective / options_.hybrid.restriction_factor);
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
    if (reach_ > kLastReach) {
      best_.message =
          "No scenario bounds the objective. The problem appears to be unbounded, but that could not be "
          "proved.";
    } else {
      best_.message =
          "The bounds stopped improving: no design near the bound could be proved to meet every scenario "
          "with "
          "room to spare. The problem may have no strictly feasible point there.";
    }
    return std::move(best_);
  }

  const ModelData& model_;
  const Options& options_;
  Budget& budget_;
  Graph graph_;
  std::vector<Requirement> requirements_;
  std::vector<std::unique_ptr<Adversary>> adversaries_;
  Discretisation discretisation_;
  Outcome best_;
  double restriction_;  // epsilon g
  double scenario_gap_;
  double reach_ = kFirstReach;
  double least_violation_ = kInfinity;
  int idle_rounds_ = 0;
  int examinations_ = 0;
  bool overtaken_ = false;  // the last lower bounding problem's design was refuted
};

}  // namespace

Outcome solve_by_hybrid(const ModelData& model, const Options& options, Budget& budget) {
  return Search(model, options, budget).run();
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
