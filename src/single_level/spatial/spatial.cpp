#include "single_level/spatial/spatial.h"

#include <fmt/core.h>

#include <stdexcept>

#include "single_level/spatial/brancher.h"
#include "single_level/spatial/point_finder.h"
#include "single_level/spatial/region_queue.h"

namespace stackel {
namespace {

/// Regions are pruned a little inside the gap, so that rounding cannot leave it open.
constexpr double kGapShare = 0.95;

/// A search this long is hard enough to pay for optimisation-based tightening.
constexpr int kNodesBeforeOptimising = 40;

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

class Spatial::Search {
 public:
  explicit Search(const Problem& source)
      : problem_(source),
        propagator_(problem_),
        bounder_(problem_),
        brancher_(problem_),
        finder_(source, problem_),
        whole_objective_(has_whole_objective(problem_)),
        point_(problem_.variable_count()) {}

  const std::vector<Interval>& box() const { return problem_.box; }

  Outcome solve(std::span<const Interval> box, const Query& query, Budget& budget,
                const SpatialHints& hints) {
    begin(box, query, budget, hints);
    while (!queue_.empty() && !should_stop()) {
      const RegionQueue::Entry entry = queue_.pop(region_);
      explore(entry.bound, entry.depth);
      if (query_.top_level) budget.report(finder_.objective(), proven_bound(), queue_.size());
    }
    return conclude();
  }

  bool tighten(std::span<Interval> box, double cutoff, std::span<const int> wanted, Budget& budget) {
    propagator_.start(box, region_);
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

  double enclose(std::span<Interval> box, double cutoff, int nodes, int first_branched, Budget& budget) {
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

 private:
  void begin(std::span<const Interval> box, const Query& query, Budget& budget, const SpatialHints& hints) {
    query_ = query;
    hints_ = hints;
    budget_ = &budget;
    nodes_ = next_descent_ = unresolved_ = 0;
    optimised_ = optimised_well_ = 0;
    closed_bound_ = kInfinity;
    unbounded_ = keeps_all_ = false;
    if (!query.top_level) ++budget.counts.subproblems;
    queue_.clear();
    propagator_.start(box, region_);
    const bool possible = propagator_.propagate(region_, query.cutoff);
    finder_.reset(region_.ranges, query);
    if (!possible) return close(query.cutoff);
    brancher_.reset(region_, hints.branching);
    queue_.push(region_, region_.ranges[problem_.objective.slot].lo, 0);
    if (!hints.start.empty()) finder_.check(hints.start);
    if (query.top_level) {  // so that a run stopped during its first relaxation may have a point
      for (std::size_t k = 0; k < point_.size(); ++k) point_[k] = region_.ranges[k].centre();
      finder_.check(point_);
    }
    if (!hints.descend_from_start) return;
    finder_.descend(hints.start, budget);
    if (!problem_.disjunctions.empty()) finder_.descend(hints.start, budget, PointFinder::Choice::first);
  }

  /// Regions with nothing below this are of no interest.
  double cutoff() const {
    const double best = finder_.objective();
    if (best == kInfinity) return query_.cutoff;
    double gap = kGapShare * query_.gap_at(best);
    if (query_.cutoff < kInfinity) gap = std::max(gap, hints_.cutoff_share * (query_.cutoff - best));
    return whole_objective_ ? std::min(best - gap, best - 0.5) : best - gap;
  }

  double rounded_up(double bound) const { return whole_objective_ ? std::ceil(bound) : bound; }
  double proven_bound() const {
    return std::min(rounded_up(std::min(closed_bound_, queue_.lowest_bound())), finder_.objective());
  }
  void close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }

  bool is_bottomless() const { return finder_.objective() <= kBottomless && proven_bound() == -kInfinity; }

  bool should_stop() {
    if (queue_.lowest_bound() >= cutoff() || unbounded_ || unresolved_ > kMostUnresolved) return true;
    if (finder_.objective() <= query_.good_enough || is_bottomless() || nodes_ >= query_.node_limit)
      return true;
    return query_.top_level ? budget_->finished() : budget_->exhausted();
  }

  /// Narrows the region by intervals alone. What goes is either infeasible or above the cutoff.
  bool contract() {
    close(cutoff());
    if (!propagator_.propagate(region_, cutoff())) return false;
    for (int round = 0; round < 3; ++round) {
      if (!propagator_.contract(region_, !keeps_all_ && hints_.known_optimum.empty())) return false;
      if (!propagator_.progressed()) break;
      if (!propagator_.propagate(region_, cutoff())) return false;
    }
    return true;
  }

  void look_for_points(int depth) {
    for (int variable = 0; variable < problem_.variable_count(); ++variable) {
      const Interval range = region_.ranges[variable];
      point_[variable] = bounder_.has_solution() ? range.clamp(bounder_.value(variable)) : range.centre();
    }
    if (keeps_all_) return;
    const double before = finder_.objective();
    const bool found =
        finder_.check(point_) && before - finder_.objective() > query_.gap_at(finder_.objective());
    if (!bounder_.ray().empty() && finder_.is_unbounded_along(bounder_.ray())) unbounded_ = true;
    if (bound_ >= cutoff() || finder_.objective() <= query_.good_enough || (!found && nodes_ < next_descent_))
      return;
    // Descents that fail grow rarer, more slowly while there is no point at all.
    const bool improved = finder_.descend(point_, *budget_);
    const bool has_point = std::min(finder_.objective(), query_.cutoff) < kInfinity;
    next_descent_ =
        nodes_ + 1 + (improved ? depth : std::min<std::int64_t>(nodes_ / (has_point ? 1 : 3), 500));
  }

  /// Optimisation-based tightening runs as often as it has been succeeding.
  bool tighten_by_optimising(int depth) {
    const bool due = nodes_ > kNodesBeforeOptimising ? 4 * optimised_well_ + nodes_ / 16 >= optimised_
                                                     : depth == 0 && query_.top_level;
    if (!due || !bounder_.has_solution()) return false;
    const bool shrank = bounder_.tighten_by_optimising(region_, brancher_.nonlinear_variables(), *budget_);
    ++optimised_;
    optimised_well_ += static_cast<int>(shrank);
    return shrank;
  }

  /// Raises bound_ and narrows the region for as long as that pays. False if the region is closed.
  bool bound_region(int depth) {
    const int most_rounds = depth == 0 && query_.top_level ? 10 : 3;
    for (int round = 0;; ++round) {
      if (!contract()) return false;
      if (round == 0 && hints_.contractor) {
        bound_ = std::max(bound_, hints_.contractor({region_.ranges.data(), point_.size()}, cutoff()));
        if (bound_ >= cutoff() || !contract()) return false;
      }
      bounder_.set_touching_point(hints_.use_convexity ? finder_.point() : std::span<const double>());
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
  bool branch(int depth) {
    const Split split = brancher_.choose(region_, propagator_, bounder_, point_);
    if (!split.exists()) return false;
    for (const bool first : {false, true}) {
      Region& child = queue_.push(region_, bound_, depth + 1);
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

  void explore(double parent_bound, int depth) {
    bound_ = parent_bound;
    if (bound_ >= cutoff()) return close(bound_);
    ++nodes_;
    if (query_.top_level) budget_->counts.iterations = ++budget_->counts.nodes;
    const bool watched = holds_known_optimum();
    const bool open = bound_region(depth);
    if (watched && known_objective() < cutoff() && !(open && holds_known_optimum())) {
      throw std::logic_error(fmt::format("the known optimum was lost at node {}, depth {}", nodes_, depth));
    }
    if (!open || branch(depth)) return;
    finder_.descend(point_, *budget_);
    unresolved_ += static_cast<int>(bound_ < cutoff());
    close(bound_);
  }

  double known_objective() const {
    BoxEvaluator known(problem_.tape);
    known.move_to(hints_.known_optimum);
    return known.range(problem_.objective.slot).hi;
  }

  bool holds_known_optimum() const {
    if (hints_.known_optimum.empty()) return false;
    BoxEvaluator known(problem_.tape);
    known.move_to(hints_.known_optimum);
    const auto holds = [&](int slot, Interval range) {
      return known.range(slot).empty() || !intersect(known.range(slot), range).empty();
    };
    for (int slot = 0; slot < problem_.tape.size(); ++slot) {
      if (!holds(slot, region_.ranges[slot])) return false;
    }
    const char* possible = region_.possible.data();
    for (const std::vector<TapeAlternative>& alternatives : problem_.disjunctions) {
      bool met = false;
      for (const TapeAlternative& alternative : alternatives) {
        const auto row_holds = [&](const TapeRow& row) {
          return !intersect(known.range(row.slot()), row.range).empty();
        };
        met |= *possible++ != 0 && std::all_of(alternative.rows.begin(), alternative.rows.end(), row_holds);
      }
      if (!met) return false;
    }
    return true;
  }

  Outcome conclude() {
    if (unbounded_) return {.status = Status::unbounded};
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

  CompiledProblem problem_;
  Propagator propagator_;
  LpBounder bounder_;
  Brancher brancher_;
  PointFinder finder_;
  RegionQueue queue_;
  bool whole_objective_;

  Query query_;
  SpatialHints hints_;
  Budget* budget_ = nullptr;
  std::int64_t nodes_ = 0;
  std::int64_t next_descent_ = 0;
  std::int64_t unresolved_ = 0;
  std::int64_t optimised_ = 0;
  std::int64_t optimised_well_ = 0;
  double closed_bound_ = kInfinity;  // the lowest objective that a discarded point can have
  bool unbounded_ = false;
  bool keeps_all_ = false;  // every point below the cutoff, not just an optimum

  Region region_;  // the one being explored
  double bound_ = -kInfinity;
  std::vector<double> point_;
};

Spatial::Spatial(const Problem& problem) : search_(std::make_unique<Search>(problem)) {}
Spatial::Spatial(Spatial&&) noexcept = default;
Spatial& Spatial::operator=(Spatial&&) noexcept = default;
Spatial::~Spatial() = default;

const std::vector<Interval>& Spatial::box() const { return search_->box(); }

Outcome Spatial::solve(std::span<const Interval> box, const Query& query, Budget& budget,
                       const SpatialHints& hints) {
  return search_->solve(box, query, budget, hints);
}

double Spatial::enclose(std::span<Interval> box, double cutoff, int nodes, int first_branched,
                        Budget& budget) {
  return search_->enclose(box, cutoff, nodes, first_branched, budget);
}

bool Spatial::tighten(std::span<Interval> box, double cutoff, std::span<const int> wanted, Budget& budget) {
  return search_->tighten(box, cutoff, wanted, budget);
}

}  // namespace stackel
