#include "methods/penalty/penalty_search.h"

#include <utility>
#include "search/driver.h"

namespace stackel {
namespace {

// Beyond this a penalty drowns the objective in double precision, and acts as the constraint it stands for.
constexpr double kLargestPenalty = 1e9;
constexpr double kNoViolation = 1e-8;

}  // namespace

PenaltySearch::PenaltySearch(const KktSystem& system, const Milp& milp, const Options& options,
                             Budget& budget)
    : system_(system),
      milp_(milp),
      all_options_(options),
      options_(options.penalty),
      query_(system.query_for(options)),
      budget_(budget),
      exact_(system, milp, query_, budget),
      penalise_integers_(options_.penalise ? options_.penalise == PenaltyOptions::Penalise::both
                                           : !exact_.few_linking().empty()),
      problem_(milp, penalise_integers_, true) {}

// Algorithm 2. The optimum of each penalty problem bounds the bilevel one from below.
Outcome PenaltySearch::run() {
  known_ = extend_to_columns(budget_.known_optimum(), milp_);
  single_tree_ = options_.trees == PenaltyOptions::Trees::single;
  Driver driver(*this, {.top_level = true}, budget_,
                {budget_, "penalty", query_, [&] { return milp_bytes(milp_); }});
  if (!driver.resume()) begin_tree();
  while (true) {
    ++budget_.counts.iterations;
    driver.run();
    bound_ = bound_given(frontier().bound);
    if (exact_.found_unbounded() || is_proved() || single_tree_ || budget_.finished()) break;
    penalties_ = raised(penalties_);
    // No penalty ends the search on an infeasible problem, so the last tree tests its nodes' feasibility.
    single_tree_ = is_too_large(raised(penalties_));
    begin_tree();
  }
  driver.save();
  if (exact_.found_unbounded()) return exact_.best();
  Outcome outcome = exact_.best();
  outcome.bound = std::min(bound_, best());
  if (is_proved()) outcome.status = outcome.has_point() ? Status::optimal : Status::infeasible;
  return outcome;
}

Penalties PenaltySearch::raised(const Penalties& penalties) const {
  return {penalties.integrality * options_.factor, penalties.complementarity * options_.factor};
}

bool PenaltySearch::is_too_large(const Penalties& penalties) {
  return std::max(penalties.integrality, penalties.complementarity) > kLargestPenalty;
}

bool PenaltySearch::is_proved() const {
  return bound_ >= best() - gap_at(best()) - 1e-9 * std::min(1 + std::abs(best()), 1e12);
}

Query PenaltySearch::node_query() const {
  return {.abs_gap = 0.1 * gap_at(upper()), .feas_tol = query_.feas_tol, .cutoff = cutoff()};
}

// Ends the current node.
void PenaltySearch::close(double bound) {
  closed_bound_ = std::min(closed_bound_, bound);
  if (known_ && !exact_.found_unbounded() && known_->is_below(std::min(bound, best())) &&
      missed(known_->point) <= kNoViolation)
    KnownOptimum::lost("when its node of the penalty tree was closed");
}

// Algorithm 1, depth first.
void PenaltySearch::begin_tree() {
  earlier_best_ = best();
  upper_ = best() + (single_tree_ ? 0 : options_.tau);
  closed_bound_ = kInfinity;
  other_work_ = -own_work();
  open_ = {{{}, bound_, penalties_}};
  step();
}

// A limit makes a node close with a weak bound, and a search that is resumed could then never close its gap.
void PenaltySearch::step() {
  Node node = std::move(open_.back());
  open_.pop_back();
  drives_ = std::move(node.drives);
  const double closed = closed_bound_;
  explore(node.bound, node.penalties);
  if (closed_bound_ >= std::min(closed, cutoff()) || !budget_.exhausted()) return;
  open_.push_back({drives_, std::exchange(closed_bound_, closed), node.penalties});
}

Frontier PenaltySearch::frontier() const {
  Frontier frontier{.nodes = std::ssize(open_)};
  for (const Node& node : open_) frontier.bound = std::min(frontier.bound, node.bound);
  return frontier;
}

void PenaltySearch::explore(double bound, Penalties penalties) {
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
    if (!single_tree_ || missed(solved.point) <= kNoViolation) return accept(solved.point, bound, penalties);
    if (!known_feasible && !can_meet_drives()) return close(kInfinity);
  }
}

// The left side of (11).
double PenaltySearch::missed(std::span<const double> point) const {
  double sum = 0;
  for (const Drive& drive : drives_) sum += drive.miss(point);
  return sum;
}

// Remark 10: the node again, without the leader's objective.
bool PenaltySearch::can_meet_drives() {
  if (!violation_) violation_.emplace(milp_, penalise_integers_, false);
  const Query query{.abs_gap = 1e-9, .feas_tol = query_.feas_tol, .cutoff = 1e-7, .good_enough = 1e-7};
  return violation_->solve(drives_, {1, 1}, query, budget_).status != Status::infeasible;
}

// Updates the incumbents from a node's solution, and branches on what it violates most.
void PenaltySearch::accept(std::span<const double> point, double bound, const Penalties& penalties) {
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
    if (worst == nullptr || std::pair(drive.pair < 0, miss) > std::pair(worst->pair < 0, worst->miss(point)))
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
void PenaltySearch::explore_unbounded(const Penalties& penalties) {
  std::vector<double> far(problem_.lp().primal().begin(), problem_.lp().primal().end());
  for (size_t j = 0; j < problem_.lp().ray().size(); ++j) far[j] += 1e3 * problem_.lp().ray()[j];
  mark_driven();
  for (const Drive& drive : nearest_pattern(far)) {
    if (drive.pair < 0 || pair_is_driven_[drive.pair] || drive.miss(far) <= 1e-9) continue;
    return branch(drive, 0, -kInfinity, penalties);
  }
  settle(-kInfinity);
}

// Each integer's nearest value and each pair's nearer side.
std::vector<Drive> PenaltySearch::nearest_pattern(std::span<const double> point) const {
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

Drive PenaltySearch::side_of(int index, int side) const {
  const Complementarity& pair = milp_.pairs[index];
  return {pair.columns[side], pair.values[side], pair.values[side], index};
}

void PenaltySearch::mark_driven() {
  pair_is_driven_.assign(milp_.pairs.size(), 0);
  for (const Drive& drive : drives_) {
    if (drive.pair >= 0) pair_is_driven_[drive.pair] = 1;
  }
}

// An integer outside its range already pays at least its distance from a whole number.
bool PenaltySearch::is_driven(const Drive& candidate, std::span<const double> point) const {
  if (candidate.pair >= 0) return pair_is_driven_[candidate.pair] != 0;
  return std::any_of(drives_.begin(), drives_.end(), [&](const Drive& drive) {
    return drive.column == candidate.column && drive.pair < 0 && drive.miss(point) > 0;
  });
}

void PenaltySearch::branch(const Drive& nearer, double value, double bound, const Penalties& penalties) {
  Drive first{nearer.column, -kInfinity, std::floor(value), -1};
  Drive second{nearer.column, std::floor(value) + 1, kInfinity, -1};
  if (nearer.pair >= 0) {
    first = nearer;
    second = side_of(nearer.pair, milp_.pairs[nearer.pair].columns[0] == nearer.column ? 1 : 0);
  } else if (nearer.lower > value) {
    std::swap(first, second);
  }
  for (const Drive& drive : {second, first}) {
    Node& child = open_.emplace_back(Node{{}, bound, penalties});
    child.drives.reserve(drives_.size() + 1);
    child.drives = drives_;
    child.drives.push_back(drive);
  }
}

// The range of the first of the few linking variables that is not yet driven to one value. If there is
// none, `choice_` holds their values.
std::optional<Drive> PenaltySearch::undriven_linking() {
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

}  // namespace stackel
