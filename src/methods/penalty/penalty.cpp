#include "methods/penalty/penalty.h"

#include <cmath>

#include "methods/kkt/kkt_system.h"
#include "methods/penalty/exact_points.h"
#include "methods/penalty/penalised_problem.h"
#include "search/backoff.h"

namespace stackel {
namespace {

// Beyond this a penalty drowns the objective in double precision, and acts as the constraint it stands for.
constexpr double kLargestPenalty = 1e9;
constexpr double kNoViolation = 1e-8;

class PenaltySearch {
 public:
  PenaltySearch(const KktSystem& system, const Milp& milp, const Options& options, Budget& budget)
      : milp_(milp),
        options_(options.penalty),
        query_(top_level_query(options)),
        budget_(budget),
        exact_(system, milp, query_, budget),
        penalise_integers_(options_.penalise ? options_.penalise == PenaltyOptions::Penalise::both
                                             : !exact_.few_linking().empty()),
        problem_(milp, penalise_integers_, true) {}

  // Algorithm 2. The optimum of each penalty problem bounds the bilevel one from below.
  Outcome run() {
    Penalties penalties{options_.alpha, options_.beta};
    single_tree_ = options_.trees == PenaltyOptions::Trees::single;
    while (true) {
      ++budget_.counts.iterations;
      bound_ = std::max(bound_, search_tree(penalties));
      if (exact_.found_unbounded()) return {.status = Status::unbounded};
      if (is_proved() || single_tree_ || budget_.finished()) break;
      penalties = raised(penalties);
      // No penalty ends the search on an infeasible problem, so the last tree tests its nodes' feasibility.
      single_tree_ = is_too_large(raised(penalties));
    }
    Outcome outcome = exact_.best();
    outcome.bound = std::min(bound_, best());
    if (is_proved()) outcome.status = outcome.has_point() ? Status::optimal : Status::infeasible;
    return outcome;
  }

 private:
  struct Node {
    Drive drive;
    int depth;
    double bound;
    Penalties penalties;
  };

  Penalties raised(const Penalties& penalties) const {
    return {penalties.integrality * options_.factor, penalties.complementarity * options_.factor};
  }
  static bool is_too_large(const Penalties& penalties) {
    return std::max(penalties.integrality, penalties.complementarity) > kLargestPenalty;
  }
  double best() const { return exact_.best().objective; }
  double gap_at(double value) const { return std::isfinite(value) ? query_.gap_at(value) : query_.abs_gap; }
  bool is_proved() const {
    return bound_ >= best() - gap_at(best()) - 1e-9 * std::min(1 + std::abs(best()), 1e12);
  }
  // An exact point from an earlier tree counts tau higher, as in line 11 of Algorithm 2.
  double upper() const { return std::min(upper_, best() < earlier_best_ ? best() : kInfinity); }
  double cutoff() const { return upper() - 0.5 * gap_at(upper()); }
  Query node_query() const {
    return {.abs_gap = 0.1 * gap_at(upper()), .feas_tol = query_.feas_tol, .cutoff = cutoff()};
  }
  bool fixes_linking_first() const { return penalise_integers_ && !exact_.few_linking().empty(); }
  void close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }

  // Algorithm 1, depth first. Returns a bound on the bilevel problem.
  double search_tree(const Penalties& penalties) {
    earlier_best_ = best();
    upper_ = best() + (single_tree_ ? 0 : options_.tau);
    closed_bound_ = kInfinity;
    drives_.clear();
    open_.clear();
    explore(bound_, penalties);
    while (!open_.empty() && !exact_.found_unbounded() && !budget_.finished()) {
      const Node node = open_.back();
      open_.pop_back();
      drives_.resize(node.depth);
      drives_.push_back(node.drive);
      explore(node.bound, node.penalties);
      const double open_bound = open_.empty() ? kInfinity : open_.front().bound;
      budget_.report(best(), std::max(bound_, std::min(open_bound, closed_bound_)),
                     static_cast<std::int64_t>(open_.size()));
    }
    for (const Node& node : open_) close(node.bound);
    return closed_bound_;
  }

  void explore(double bound, Penalties penalties) {
    if (bound >= cutoff()) return close(bound);
    ++budget_.counts.nodes;
    if (fixes_linking_first() && !undriven_linking())
      return close(std::max(bound, exact_.solve_choice(drives_, choice_)));
    for (bool known_feasible = false;; penalties = raised(penalties), known_feasible = true) {
      if (is_too_large(penalties)) return settle(bound);
      const Outcome& solved = problem_.solve(drives_, penalties, node_query(), budget_);
      bound = std::max(bound, solved.bound);
      if (bound >= cutoff() || budget_.exhausted()) return close(bound);
      if (solved.status == Status::unbounded) return explore_unbounded(penalties);
      if (!solved.has_point()) return settle(bound);
      if (!single_tree_ || missed(solved.point) <= kNoViolation)
        return accept(solved.point, bound, penalties);
      if (!known_feasible && !can_meet_drives()) return;
    }
  }

  // The left side of (11).
  double missed(std::span<const double> point) const {
    double sum = 0;
    for (const Drive& drive : drives_) sum += drive.miss(point);
    return sum;
  }

  // Remark 10: the node again, without the leader's objective.
  bool can_meet_drives() {
    if (!violation_) violation_.emplace(milp_, penalise_integers_, false);
    const Query query{.abs_gap = 1e-9, .feas_tol = query_.feas_tol, .cutoff = 1e-7, .good_enough = 1e-7};
    return violation_->solve(drives_, {1, 1}, query, budget_).status != Status::infeasible;
  }

  // Updates the incumbents from a node's solution, and branches on what it violates most.
  void accept(std::span<const double> point, double bound, const Penalties& penalties) {
    const std::vector<Drive> nearest = nearest_pattern(point);
    double violation = 0;
    double penalised = milp_.objective_at(point) + milp_.constant;

    const Drive* worst = nullptr;
    mark_driven();
    for (const Drive& drive : nearest) {
      const double miss = drive.miss(point);
      violation += miss;
      penalised += miss * (drive.pair < 0 ? penalties.integrality : penalties.complementarity);
      if (miss <= 1e-9 || is_driven(drive, point)) continue;
      if (worst == nullptr ||
          std::pair(drive.pair < 0, miss) > std::pair(worst->pair < 0, worst->miss(point)))
        worst = &drive;
    }
    if (violation <= options_.tolerance) {
      exact_.solve(nearest);
    } else if (asking_.is_due()) {
      asking_.record(exact_.ask_followers(point));
    }

    if (!single_tree_) upper_ = std::min(upper_, penalised);
    if (bound >= cutoff()) return close(bound);
    if (worst == nullptr) return single_tree_ ? settle(bound) : close(bound);
    if (const std::optional<Drive> range =
            fixes_linking_first() && worst->pair >= 0 ? undriven_linking() : std::nullopt) {
      const double value = std::clamp(std::rint(point[range->column]), range->lower, range->upper);
      return branch({range->column, value, value, -1}, value < range->upper ? value : value - 0.5, bound,
                    penalties);
    }
    branch(*worst, point[worst->column], bound, penalties);
  }

  // No penalty bounds a ray on which the drives are met, so the pairs that it violates are branched on.
  void explore_unbounded(const Penalties& penalties) {
    std::vector<double> far(problem_.lp().primal().begin(), problem_.lp().primal().end());
    for (size_t j = 0; j < far.size(); ++j) far[j] += 1e3 * problem_.lp().ray()[j];
    mark_driven();
    for (const Drive& drive : nearest_pattern(far)) {
      if (drive.pair < 0 || pair_is_driven_[drive.pair] || drive.miss(far) <= 1e-9) continue;
      return branch(drive, 0, -kInfinity, penalties);
    }
    settle(-kInfinity);
  }

  // Each integer's nearest value and each pair's nearer side.
  std::vector<Drive> nearest_pattern(std::span<const double> point) const {
    std::vector<Drive> pattern;
    for (int j = 0; j < milp_.column_count(); ++j) {
      if (milp_.integer[j]) pattern.push_back({j, std::rint(point[j]), std::rint(point[j]), -1});
    }
    for (int index = 0; index < static_cast<int>(milp_.pairs.size()); ++index) {
      const Drive first = side_of(index, 0);
      const Drive second = side_of(index, 1);
      pattern.push_back(first.miss(point) <= second.miss(point) ? first : second);
    }
    return pattern;
  }

  Drive side_of(int index, int side) const {
    const Complementarity& pair = milp_.pairs[index];
    return {pair.columns[side], pair.values[side], pair.values[side], index};
  }

  void mark_driven() {
    pair_is_driven_.assign(milp_.pairs.size(), 0);
    for (const Drive& drive : drives_) {
      if (drive.pair >= 0) pair_is_driven_[drive.pair] = 1;
    }
  }

  // An integer outside its range already pays at least its distance from a whole number.
  bool is_driven(const Drive& candidate, std::span<const double> point) const {
    if (candidate.pair >= 0) return pair_is_driven_[candidate.pair] != 0;
    return std::any_of(drives_.begin(), drives_.end(), [&](const Drive& drive) {
      return drive.column == candidate.column && drive.pair < 0 && drive.miss(point) > 0;
    });
  }

  void branch(const Drive& nearer, double value, double bound, const Penalties& penalties) {
    Drive first{nearer.column, -kInfinity, std::floor(value), -1};
    Drive second{nearer.column, std::floor(value) + 1, kInfinity, -1};
    if (nearer.pair >= 0) {
      first = nearer;
      second = side_of(nearer.pair, milp_.pairs[nearer.pair].columns[0] == nearer.column ? 1 : 0);
    } else if (nearer.lower > value) {
      std::swap(first, second);
    }
    const int depth = static_cast<int>(drives_.size());
    open_.push_back({second, depth, bound, penalties});
    open_.push_back({first, depth, bound, penalties});
  }

  // Closes a node that penalties cannot decide by imposing its drives as constraints.
  void settle(double bound) { close(std::max(bound, exact_.solve(drives_))); }

  // The range of the first of the few linking variables that is not yet driven to one value. If there is
  // none, `choice_` holds their values.
  std::optional<Drive> undriven_linking() {
    choice_.resize(milp_.column_count());
    for (const int j : exact_.few_linking()) {
      Drive range{j, milp_.lower[j], milp_.upper[j], -1};
      if (milp_.integer[j]) range = {j, std::ceil(range.lower - 1e-9), std::floor(range.upper + 1e-9), -1};
      for (const Drive& drive : drives_) {
        if (drive.column == j)
          range = {j, std::max(range.lower, drive.lower), std::min(range.upper, drive.upper), -1};
      }
      if (range.lower < range.upper) return range;
      choice_[j] = range.lower;
    }
    return std::nullopt;
  }

  const Milp& milp_;
  const PenaltyOptions& options_;
  Query query_;
  Budget& budget_;
  ExactPoints exact_;
  bool penalise_integers_;
  PenalisedProblem problem_;
  std::optional<PenalisedProblem> violation_;

  Backoff asking_;
  double bound_ = -kInfinity;
  bool single_tree_ = false;
  double upper_ = kInfinity;  // u: the least value of the penalty problem seen in this tree
  double earlier_best_ = kInfinity;
  double closed_bound_ = kInfinity;
  std::vector<Node> open_;
  std::vector<Drive> drives_;  // of the current node
  std::vector<char> pair_is_driven_;
  std::vector<double> choice_;
};

}  // namespace

std::optional<std::string> penalty_refusal(const ModelData& model) {
  if (std::optional<std::string> reason = kkt_refusal(model)) return reason;
  KktSystem system(model);
  if (linear_form(system)) return std::nullopt;
  return "it needs linear constraints on both levels and a linear or convex quadratic objective of the "
         "leader; "
         "the method kkt does not";
}

Outcome solve_by_penalty(const ModelData& model, const Options& options, Budget& budget) {
  KktSystem system(model);
  const std::optional<Milp> milp = linear_form(system);
  if (!milp) return {.status = Status::error, .message = "the model has no linear KKT reformulation"};
  Outcome outcome = PenaltySearch(system, *milp, options, budget).run();
  if (outcome.has_point()) outcome.point.resize(model.variables.size());
  return outcome;
}

}  // namespace stackel
