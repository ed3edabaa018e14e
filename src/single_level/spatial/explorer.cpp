#include "single_level/spatial/explorer.h"

#include <fmt/core.h>

#include <utility>

#include "search/known_optimum.h"
#include "single_level/spatial/known_point.h"

namespace stackel {
namespace {

/// Regions are pruned a little inside the gap, so that rounding cannot leave it open.
constexpr double kGapShare = 0.95;

/// A search this long is hard enough to pay for optimisation-based tightening.
constexpr int kNodesBeforeOptimising = 40;

/// With so few unknowns and no rows, a test for convexity costs little beside a relaxation.
constexpr std::size_t kAlwaysTestedForConvexity = 4;

/// What intervals and forming the relaxation cost a region.
constexpr double kWorkPerSlot = 2000;

constexpr double kWorkBeforeThreads = 15e6;

/// The search gives up after this many regions that it can neither close nor divide.
constexpr int kMostUnresolved = 2000;

/// A feasible value below this suggests that there is no minimum.
constexpr double kBottomless = -1e30;

/// Does the objective take only whole values?
bool has_whole_objective(const CompiledProblem& problem) {
  const Tape& tape = problem.tape;
  for (const int variable : problem.objective.variables) {
    if (problem.integer[variable] == 0) return false;
  }
  return std::all_of(problem.objective.operations.begin(), problem.objective.operations.end(), [&](int slot) {
    const Node& node = tape[slot];
    if (node.op != Op::sum)
      return node.op == Op::product || (node.op == Op::power && node.value > 0 && is_whole(node.value));
    const std::span<const TapeTerm> terms = tape.terms(slot);
    return is_whole(node.value) && std::all_of(terms.begin(), terms.end(), [&](const TapeTerm& term) {
             return is_whole(term.coefficient);
           });
  });
}

}  // namespace

Explorer::Explorer(const CompiledProblem& problem)
    : problem_(problem),
      propagator_(problem),
      bounder_(problem),
      convex_(problem),
      brancher_(problem),
      finder_(problem),
      whole_objective_(has_whole_objective(problem)),
      point_(problem.variable_count()) {}

Explorer::Explorer(const Explorer& main, Budget& budget)
    : problem_(main.problem_),
      propagator_(problem_),
      bounder_(problem_),
      convex_(problem_),
      brancher_(main.brancher_),
      finder_(main.finder_),
      whole_objective_(main.whole_objective_),
      query_(main.query_),
      hints_(main.hints_),
      budget_(&budget),
      nodes_(main.nodes_),
      schedule_(main.schedule_),
      point_(main.point_) {
  bounder_.pace_like(main.bounder_);
}

void Explorer::begin(std::span<const Interval> box, const Query& query, Budget& budget,
                     const SpatialHints& hints) {
  query_ = query;
  hints_ = hints;
  budget_ = &budget;
  contractor_ = hints.make_contractor ? hints.make_contractor(budget) : nullptr;
  if (query.top_level && budget.known_optimum() != nullptr &&
      budget.known_optimum()->point.size() == box.size())
    hints_.known_optimum = budget.known_optimum()->point;
  nodes_ = unresolved_ = 0;
  schedule_ = {};
  bounder_.reset();
  earlier_work_ = bounder_.work();
  closed_bound_ = kInfinity;
  unbounded_ = keeps_all_ = false;
  if (!query.top_level) ++budget.counts.subproblems;
  queue_.clear();
  propagator_.start(box, region_);
  const bool possible = propagator_.propagate(region_, query.cutoff);
  finder_.reset(region_.ranges, query);
  if (!possible) return close(query.cutoff);
  brancher_.reset(region_, hints.branching);
  queue_.push(region_, region_.ranges[problem_.objective.slot].lo, 0, budget);
  if (!hints.start.empty()) finder_.check(hints.start);
  if (query.top_level) {  // so that a run stopped during its first relaxation may have a point
    for (std::size_t k = 0; k < point_.size(); ++k) point_[k] = region_.ranges[k].centre();
    finder_.check(point_);
  }
  if (!hints.descend_from_start) return;
  finder_.descend(hints.start, budget, PointFinder::Choice::nearest, hints.start_patience);
  if (!problem_.disjunctions.empty()) finder_.descend(hints.start, budget, PointFinder::Choice::first);
}

void Explorer::step() {
  if (hints_.make_contractor && !contractor_) contractor_ = hints_.make_contractor(*budget_);  // in a lane
  const RegionQueue::Entry entry = queue_.pop(region_);
  bound_ = entry.bound;
  if (bound_ >= cutoff()) return close(bound_);
  ++nodes_;
  if (query_.top_level) budget_->counts.iterations = ++budget_->counts.nodes;
  const std::span<const double> known = hints_.known_optimum;
  const bool watched = !known.empty() && may_hold(problem_, region_, known, 0);
  const bool open = bound_region(entry.depth);
  if (watched && KnownOptimum{.objective = objective_at(problem_, known)}.is_below(cutoff()) &&
      !(open && may_hold(problem_, region_, known, 1e-9))) {
    KnownOptimum::lost(fmt::format("at node {}, depth {}", nodes_, entry.depth));
  }
  if (!open || branch(entry.depth)) return;
  finder_.descend(point_, *budget_);
  if (query_.is_lasting() && budget_->exhausted()) return take({region_, bound_, entry.depth});
  unresolved_ += static_cast<int>(bound_ < cutoff());
  close(bound_);
}

bool Explorer::is_over() const {
  return unbounded_ || unresolved_ > kMostUnresolved || finder_.objective() <= query_.good_enough ||
         is_bottomless();
}

Outcome Explorer::conclude() const {
  if (unbounded_) return {.status = Status::unbounded, .ray = ray_};
  Outcome outcome{.point = finder_.point(), .objective = finder_.objective(), .bound = proven_bound()};
  if (outcome.has_point()) {
    if (outcome.objective - outcome.bound <= query_.gap_at(outcome.objective))
      outcome.status = Status::optimal;
  } else if (outcome.bound >= query_.cutoff) {
    outcome.status = Status::infeasible;
  }
  if (outcome.status == Status::limit && is_bottomless()) {
    outcome.message = "The objective appears to be unbounded, but that could not be proved.";
  } else if (outcome.status == Status::limit && unresolved_ > 0) {
    outcome.message =
        "Some regions could be neither bounded nor divided further: a variable lacks a bound, or a formula "
        "has a pole.";
  }
  return outcome;
}

std::optional<double> Explorer::work_before_lanes() const {
  return queue_.size() > 1 ? std::optional(kWorkBeforeThreads) : std::nullopt;
}

bool Explorer::tighten(std::span<Interval> box, double cutoff, std::span<const int> wanted, Budget& budget) {
  propagator_.start(box, region_);
  bounder_.reset();
  bounder_.set_touching_point({});
  for (int round = 0; round < 4; ++round) {
    if (!propagator_.propagate(region_, cutoff)) return false;
    const double bound = bounder_.bound(region_, propagator_, kInfinity, 0, budget);
    if (bound > cutoff || bound == kInfinity) return false;
    if (!bounder_.tighten_by_optimising(region_, wanted, budget)) break;
  }
  if (!propagator_.propagate(region_, cutoff)) return false;
  std::copy_n(region_.ranges.begin(), box.size(), box.begin());
  return true;
}

double Explorer::enclose(std::span<Interval> box, double cutoff, int nodes, int first_branched,
                         Budget& budget) {
  begin(box, {.cutoff = cutoff}, budget, {.branching = {.leading = first_branched, .leading_weight = 0}});
  keeps_all_ = true;
  std::fill(box.begin(), box.end(), Interval::none());
  double lowest = kInfinity;
  while (!queue_.empty()) {
    const RegionQueue::Entry entry = queue_.pop(region_);
    bound_ = entry.bound;
    const bool explored = ++nodes_ <= nodes;
    if (explored ? !bound_region(entry.depth + 1) : !contract()) continue;
    if (explored && branch(entry.depth)) continue;
    lowest = std::min(lowest, std::max(bound_, region_.ranges[problem_.objective.slot].lo));
    for (std::size_t k = 0; k < box.size(); ++k) box[k] = hull(box[k], region_.ranges[k]);
  }
  return lowest;
}

double Explorer::bound_given(double open_bound) const {
  return std::min(rounded_up(std::min(closed_bound_, open_bound)), finder_.objective());
}

double Explorer::work() const {
  const double forming = kWorkPerSlot * problem_.tape.size() * static_cast<double>(nodes_);
  return (bounder_.work() - earlier_work_ + forming) * (contractor_ ? 4 : 1);
}

bool Explorer::is_bottomless() const {
  return finder_.objective() <= kBottomless && proven_bound() == -kInfinity;
}

/// Regions with nothing below this are of no interest.
double Explorer::cutoff() const {
  const double best = finder_.objective();
  if (best == kInfinity) return query_.cutoff;
  double gap = kGapShare * query_.gap_at(best);
  if (query_.cutoff < kInfinity) gap = std::max(gap, hints_.cutoff_share * (query_.cutoff - best));
  return whole_objective_ ? std::min(best - gap, best - 0.5) : best - gap;
}

/// Narrows the region by intervals alone. What goes is either infeasible or above the cutoff.
bool Explorer::contract() {
  close(cutoff());
  if (!propagator_.propagate(region_, cutoff())) return false;
  for (int round = 0; round < 3; ++round) {
    if (!propagator_.contract(region_, !keeps_all_ && hints_.known_optimum.empty())) return false;
    if (!propagator_.progressed()) break;
    if (!propagator_.propagate(region_, cutoff())) return false;
  }
  return true;
}

void Explorer::bound_if_convex() {
  const TapeFunction& objective = problem_.objective;
  if (objective.linear || !objective.repeats || keeps_all_ || !hints_.use_convexity) return;
  const bool is_alone = propagator_.enforced().empty() && propagator_.undecided().empty();
  if (!(is_alone && point_.size() <= kAlwaysTestedForConvexity) && !schedule_.convexity.is_due()) return;
  const double bound = convex_.bound(region_.ranges, cutoff());
  if (bound > -kInfinity && bound < cutoff()) finder_.check(convex_.point());
  bound_ = std::max(bound_, bound);
  schedule_.convexity.record(bound_ >= cutoff());
}

void Explorer::look_for_a_ray() {
  if (bound_ > -kInfinity) return;
  std::vector<double> direction = finder_.endless_direction(bounder_.ray());
  if (direction.empty()) return;
  unbounded_ = true;
  ray_ = {finder_.point(), std::move(direction)};
}

void Explorer::look_for_points(int depth) {
  for (int variable = 0; variable < problem_.variable_count(); ++variable) {
    const Interval range = region_.ranges[variable];
    point_[variable] = bounder_.has_solution() ? range.clamp(bounder_.value(variable)) : range.centre();
  }
  if (keeps_all_) return;
  const double before = finder_.objective();
  const bool found =
      finder_.check(point_) && before - finder_.objective() > query_.gap_at(finder_.objective());
  look_for_a_ray();
  if (unbounded_ || bound_ >= cutoff() || finder_.objective() <= query_.good_enough ||
      (!found && nodes_ < schedule_.next_descent))
    return;
  // Descents that fail grow rarer, more slowly while there is no point at all.
  const bool improved = finder_.descend(point_, *budget_);
  if (improved) look_for_a_ray();
  const bool has_point = std::min(finder_.objective(), query_.cutoff) < kInfinity;
  schedule_.next_descent =
      nodes_ + 1 + (improved ? depth : std::min<std::int64_t>(nodes_ / (has_point ? 1 : 3), 500));
}

/// Optimisation-based tightening runs as often as it has been succeeding.
bool Explorer::tighten_by_optimising(int depth) {
  const bool due = budget_->is_due(Late::optimised_bounds, nodes_ - 1, kNodesBeforeOptimising)
                       ? 4 * schedule_.optimised_well + nodes_ / 16 >= schedule_.optimised
                       : depth == 0 && query_.top_level;
  if (!due || !bounder_.has_solution()) return false;
  const bool shrank = bounder_.tighten_by_optimising(region_, brancher_.nonlinear_variables(), *budget_);
  ++schedule_.optimised;
  schedule_.optimised_well += static_cast<int>(shrank);
  return shrank;
}

/// Raises bound_ and narrows the region for as long as that pays. False if the region is closed.
bool Explorer::bound_region(int depth) {
  const int most_rounds = depth == 0 && query_.top_level ? 10 : 3;
  for (int round = 0;; ++round) {
    if (!contract()) return false;
    if (round == 0 && contractor_) {
      bound_ = std::max(bound_, contractor_({region_.ranges.data(), point_.size()}, cutoff()));
      if (bound_ >= cutoff() || !contract()) return false;
    }
    if (round == 0) {
      bound_if_convex();
      if (bound_ >= cutoff()) {
        close(bound_);
        return false;
      }
    }
    bounder_.set_touching_point(hints_.use_convexity && !finder_.point().empty() ? finder_.point()
                                                                                 : hints_.touching);
    const double relaxed = bounder_.bound(region_, propagator_, cutoff(), depth == 0 ? 8 : 3, *budget_);
    bound_ = std::max({bound_, relaxed, region_.ranges[problem_.objective.slot].lo});
    const double before = cutoff();
    if (bound_ < before) look_for_points(depth);
    if (rounded_up(bound_) >= cutoff()) {
      close(bound_);
      return false;
    }
    if (round == most_rounds || keeps_all_ || unbounded_ || budget_->exhausted()) return true;
    close(cutoff());
    bool shrank = bounder_.tighten_by_reduced_costs(region_, cutoff());
    if (!shrank && (round == 0 || depth == 0)) shrank = tighten_by_optimising(depth);
    if (!shrank && !(depth == 0 && cutoff() < before)) return true;
  }
}

/// False if the region cannot be divided.
bool Explorer::branch(int depth) {
  const Split split = brancher_.choose(region_, propagator_, bounder_, point_);
  if (!split.exists()) return false;
  for (const bool first : {false, true}) {
    Region& child = queue_.push(region_, bound_, depth + 1, *budget_);
    if (split.slot >= 0) {
      child.ranges[split.slot] = first ? split.first : split.second;
      continue;
    }
    const int offset = propagator_.first_alternative(split.disjunction);
    for (int k = 0; k < static_cast<int>(problem_.disjunctions[split.disjunction].size()); ++k) {
      if ((k == split.alternative) != first) child.possible[offset + k] = 0;
    }
  }
  return true;
}

}  // namespace stackel
