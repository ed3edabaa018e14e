#include "evaluate/propagator.h"

#include <numeric>
#include <tuple>

namespace stackel {
namespace {

constexpr int kMostPasses = 12;

/// A pass that leaves more than this share of every range has stalled.
constexpr double kStalledShare = 0.9;

/// Bounds beyond this are of no use, and would overflow when they are multiplied.
constexpr double kHuge = 1e100;

constexpr char kDown = 1;
constexpr char kUp = 2;

bool can_hold(const TapeAlternative& alternative, std::span<const Interval> ranges) {
  return std::all_of(alternative.rows.begin(), alternative.rows.end(), [&](const TapeRow& row) {
    const Interval range = ranges[row.slot()];
    if (alternative.strict && (range.hi <= row.range.lo || range.lo >= row.range.hi)) return false;
    return !intersect(range, row.outer_range()).empty();
  });
}

}  // namespace

Propagator::Propagator(const CompiledProblem& problem)
    : problem_(problem),
      tape_(problem.tape),
      needed_(tape_.size()),
      restricted_(tape_.size()),
      blocked_(tape_.variable_count()),
      partial_sums_(tape_.size() + 2),
      centre_(tape_.variable_count()),
      over_box_(tape_),
      at_centre_(tape_),
      growth_(tape_) {
  first_alternative_.push_back(0);
  for (const auto& disjunction : problem.disjunctions) {
    first_alternative_.push_back(first_alternative_.back() + static_cast<int>(disjunction.size()));
  }
}

void Propagator::start(std::span<const Interval> box, Region& region) const {
  region.ranges.assign(tape_.size(), {});
  std::copy_n(box.begin(), tape_.variable_count(), region.ranges.begin());
  region.possible.assign(first_alternative_.back(), 1);
}

bool Propagator::narrow(int slot, Interval range, std::span<Interval> ranges) {
  Interval& current = ranges[slot];
  if (current.within(range)) return true;
  Interval next = intersect(current, {std::min(range.lo, kHuge), std::max(range.hi, -kHuge)});
  if (slot < tape_.variable_count() && problem_.integer[slot] != 0)
    next = {std::ceil(next.lo), std::floor(next.hi)};
  if (next.empty() || intersect(current, range).empty()) return false;
  const bool gained_an_end =
      std::isinf(current.lo) != std::isinf(next.lo) || std::isinf(current.hi) != std::isinf(next.hi);
  progressed_ = progressed_ || gained_an_end || next.width() < kStalledShare * current.width();
  current = next;
  restricted_[slot] = 1;
  return true;
}

bool Propagator::enforce(const TapeRow& row, Region& region) {
  enforced_.push_back(&row);
  needed_[row.slot()] = 1;
  for (const int slot : row.function.operations) needed_[slot] = 1;
  for (const int slot : row.function.variables) needed_[slot] = 1;
  return narrow(row.slot(), row.outer_range(), region.ranges);
}

bool Propagator::settle_disjunctions(Region& region) {
  std::size_t kept = 0;
  for (const int index : undecided_) {
    const std::vector<TapeAlternative>& alternatives = problem_.disjunctions[index];
    char* possible = region.possible.data() + first_alternative_[index];
    const TapeAlternative* last = nullptr;
    int count = 0;
    for (std::size_t k = 0; k < alternatives.size(); ++k) {
      possible[k] = static_cast<char>(possible[k] != 0 && can_hold(alternatives[k], region.ranges));
      if (possible[k] == 0) continue;
      last = &alternatives[k];
      ++count;
    }
    if (count == 0) return false;
    if (count > 1) {
      undecided_[kept++] = index;
      continue;
    }
    for (const TapeRow& row : last->rows) {
      if (!enforce(row, region)) return false;
    }
  }
  undecided_.resize(kept);
  return true;
}

bool Propagator::forward(std::span<Interval> ranges) {
  for (int slot = tape_.variable_count(); slot < tape_.size(); ++slot) {
    const Node& node = tape_[slot];
    const Interval image = enclose_slot(tape_, slot, ranges);
    restricted_[slot] =
        static_cast<char>(!image.within(ranges[slot]) || node.op == Op::min || node.op == Op::max ||
                          (is_unary(node.op) && !is_defined_on(node.op, ranges[node.a], node.value)));
    ranges[slot] = intersect(ranges[slot], image);
    if (ranges[slot].empty() && is_needed(slot)) return false;
  }
  return true;
}

bool Propagator::backward_sum(int slot, std::span<Interval> ranges) {
  const std::span<const TapeTerm> terms = tape_.terms(slot);
  partial_sums_[0] = datum(tape_[slot].value);
  for (std::size_t k = 0; k + 1 < terms.size(); ++k) {
    partial_sums_[k + 1] = partial_sums_[k] + terms[k].times(ranges[terms[k].slot]);
  }
  Interval rest = ranges[slot];  // the sum, less the terms after the current one
  for (std::size_t k = terms.size(); k-- > 0;) {
    const TapeTerm& term = terms[k];
    const Interval allowed = rest - partial_sums_[k];
    const Interval current = term.times(ranges[term.slot]);
    if (!current.within(allowed)) {
      const bool unit = std::abs(term.coefficient) == 1;
      if (!narrow(term.slot, unit ? term.times(allowed) : allowed / term.range, ranges)) return false;
    }
    rest = rest - current;
  }
  return true;
}

bool Propagator::backward_extremum(int slot, std::span<Interval> ranges) {
  const Node& node = tape_[slot];
  const bool is_max = node.op == Op::max;
  const Interval result = ranges[slot];
  const Interval limit = is_max ? Interval{-kInfinity, result.hi} : Interval{result.lo, kInfinity};
  if (!narrow(node.a, limit, ranges) || !narrow(node.b, limit, ranges)) return false;
  needed_[slot - 1] = 1;  // the operands' difference
  const Interval lead = is_max ? ranges[slot - 1] : -ranges[slot - 1];
  if (lead.empty()) return false;
  for (const auto& [chosen, other, leads] :
       {std::tuple(node.a, node.b, lead.lo >= 0), std::tuple(node.b, node.a, lead.hi <= 0)}) {
    if (!leads && !intersect(ranges[other], result).empty()) continue;
    if (!narrow(chosen, result, ranges) || !narrow(slot, ranges[chosen], ranges)) return false;
  }
  return true;
}

bool Propagator::backward(std::span<Interval> ranges) {
  for (int slot = tape_.size() - 1; slot >= tape_.variable_count(); --slot) {
    if (!is_needed(slot)) continue;
    if (ranges[slot].empty()) return false;
    if (restricted_[slot] == 0) continue;
    const Node& node = tape_[slot];
    const Interval result = ranges[slot];
    bool alive = true;
    switch (node.op) {
      case Op::constant: break;
      case Op::sum: alive = backward_sum(slot, ranges); break;
      case Op::product:
        alive = narrow(node.a, factor_preimage(ranges[node.a], ranges[node.b], result), ranges) &&
                narrow(node.b, factor_preimage(ranges[node.b], ranges[node.a], result), ranges);
        break;
      case Op::quotient:
        alive = narrow(node.a, result * ranges[node.b], ranges) &&
                narrow(node.b, factor_preimage(ranges[node.b], result, ranges[node.a]), ranges);
        break;
      case Op::min:
      case Op::max: alive = backward_extremum(slot, ranges); break;
      default: alive = narrow(node.a, preimage(node.op, ranges[node.a], result, node.value), ranges);
    }
    if (!alive) return false;
  }
  return true;
}

bool Propagator::propagate(Region& region, double cutoff) {
  const std::span<Interval> ranges = region.ranges;
  for (int variable = 0; variable < tape_.variable_count(); ++variable) {
    Interval& range = ranges[variable];
    if (problem_.integer[variable] != 0) range = {std::ceil(range.lo), std::floor(range.hi)};
    if (range.empty()) return false;
  }
  std::fill(needed_.begin(), needed_.end(), 0);
  for (const int slot : problem_.objective.operations) needed_[slot] = 1;
  for (const int slot : problem_.objective.variables) needed_[slot] = 1;
  enforced_.clear();
  undecided_.resize(problem_.disjunctions.size());
  std::iota(undecided_.begin(), undecided_.end(), 0);
  if (!narrow(problem_.objective.slot, {-kInfinity, cutoff}, ranges)) return false;
  for (const TapeRow& row : problem_.rows) {
    if (!enforce(row, region)) return false;
  }

  for (int pass = 0; pass < kMostPasses; ++pass) {
    progressed_ = false;
    const std::size_t known_rows = enforced_.size();
    if (!forward(ranges) || !settle_disjunctions(region) || !backward(ranges)) return false;
    if (!progressed_ && (pass == 0 || enforced_.size() == known_rows)) break;
  }
  return true;
}

// f(x) lies in f(centre) + sum of slope_j * (x_j - centre_j); solve that for f and for each x_j.
bool Propagator::mean_value(const TapeFunction& function, std::span<const Interval> slopes,
                            std::span<Interval> ranges) {
  const std::vector<int>& variables = function.variables;
  const auto offset = [&](int variable) { return ranges[variable] - Interval::point(centre_[variable]); };
  partial_sums_[0] = at_centre_.range(function.slot);
  for (std::size_t k = 0; k < variables.size(); ++k) {
    partial_sums_[k + 1] = partial_sums_[k] + slopes[variables[k]] * offset(variables[k]);
  }
  if (!narrow(function.slot, partial_sums_[variables.size()], ranges)) return false;
  Interval rest = ranges[function.slot];
  if (partial_sums_[variables.size()].within(rest)) return true;
  for (std::size_t k = variables.size(); k-- > 0;) {
    const int variable = variables[k];
    const Interval step = factor_preimage(offset(variable), slopes[variable], rest - partial_sums_[k]);
    if (step.empty() || !narrow(variable, step + Interval::point(centre_[variable]), ranges)) return false;
    rest = rest - slopes[variable] * step;
  }
  return true;
}

bool Propagator::bound_growth(const TapeFunction& function, std::span<Interval> ranges) {
  if (function.linear || !function.repeats) return true;
  return std::all_of(function.variables.begin(), function.variables.end(), [&](int variable) {
    if (ranges[variable].bounded() || ranges[variable].contains(0)) return true;
    return narrow(function.slot, growth_.enclose(function, variable, ranges), ranges);
  });
}

void Propagator::block_directions(const TapeFunction& function, std::span<const Interval> slopes,
                                  Interval allowed) {
  const Interval range = over_box_.range(function.slot);
  const bool rise_harms = range.hi > allowed.hi;
  const bool fall_harms = range.lo < allowed.lo;
  for (const int variable : function.variables) {
    const Interval slope = slopes[variable];
    if ((rise_harms && slope.hi > 0) || (fall_harms && slope.lo < 0)) blocked_[variable] |= kUp;
    if ((rise_harms && slope.lo < 0) || (fall_harms && slope.hi > 0)) blocked_[variable] |= kDown;
  }
}

// The points found by moving a variable need not lie in the ranges of the other slots, so those are
// forgotten.
void Propagator::fix_monotone(std::span<Interval> ranges) {
  bool fixed_any = false;
  for (int variable = 0; variable < tape_.variable_count(); ++variable) {
    const Interval range = over_box_.range(variable);
    const double end = (blocked_[variable] & kDown) == 0 && std::isfinite(range.lo) ? range.lo
                       : (blocked_[variable] & kUp) == 0                            ? range.hi
                                                                                    : kInfinity;
    if (range.lo == range.hi || std::isinf(end)) continue;
    ranges[variable] = Interval::point(end);
    fixed_any = true;
  }
  if (!fixed_any) return;
  for (int slot = tape_.variable_count(); slot < tape_.size(); ++slot) ranges[slot] = {};
  progressed_ = true;
}

bool Propagator::contract(Region& region, bool use_monotonicity) {
  const std::span<Interval> ranges = region.ranges;
  progressed_ = false;
  for (int variable = 0; variable < tape_.variable_count(); ++variable)
    centre_[variable] = ranges[variable].centre();
  over_box_.move_to(ranges);
  at_centre_.move_to(centre_);
  use_monotonicity = use_monotonicity && problem_.disjunctions.empty();
  std::fill(blocked_.begin(), blocked_.end(), 0);

  const auto treat = [&](const TapeFunction& function, Interval allowed) {
    if (!bound_growth(function, ranges)) return false;
    if (!over_box_.is_defined(function.slot) || !at_centre_.is_defined(function.slot)) {
      for (const int variable : function.variables) blocked_[variable] = kUp | kDown;
      return true;
    }
    const bool wants_form = function.repeats && !function.linear;
    if (over_box_.range(function.slot).within(allowed) || (!wants_form && !use_monotonicity)) return true;
    const std::span<const Interval> slopes = over_box_.gradient(function);
    if (use_monotonicity) block_directions(function, slopes, allowed);
    return !wants_form || mean_value(function, slopes, ranges);
  };
  if (!treat(problem_.objective, {-kInfinity, -kInfinity})) return false;
  for (const TapeRow* row : enforced_) {
    if (!treat(row->function, row->range)) return false;
  }
  if (use_monotonicity) fix_monotone(ranges);
  return true;
}

std::optional<std::vector<Interval>> propagated_box(const Problem& problem) {
  const CompiledProblem compiled(problem);
  Propagator propagator(compiled);
  Region region;
  propagator.start(compiled.box, region);
  if (!propagator.propagate(region, kInfinity)) return std::nullopt;
  region.ranges.resize(compiled.variable_count());
  return std::move(region.ranges);
}

bool leans_into_a_domain(const CompiledProblem& problem, std::span<const Interval> box,
                         std::span<const double> point) {
  const Tape& tape = problem.tape;
  bool has_open_domain = false;
  for (int slot = tape.variable_count(); slot < tape.size() && !has_open_domain; ++slot) {
    const Op op = tape[slot].op;
    has_open_domain = op == Op::log || op == Op::quotient || (op == Op::power && tape[slot].value < 0);
  }
  // A complementarity pair is as much a discrete choice as an integer is.
  const auto is_bound = [&](const TapeAlternative& side) {
    return side.rows.size() == 1 && side.rows[0].slot() < tape.variable_count();
  };
  const auto is_pair = [&](const std::vector<TapeAlternative>& sides) {
    return sides.size() == 2 && std::ranges::all_of(sides, is_bound);
  };
  const auto distance = [&](const TapeAlternative& side) {
    const double value = point[side.rows[0].slot()];
    return std::abs(value - side.rows[0].range.clamp(value));
  };
  if (!has_open_domain ||
      (std::ranges::count(problem.integer, 1) == 0 && std::ranges::none_of(problem.disjunctions, is_pair)))
    return false;
  Propagator propagator(problem);
  Region region;
  propagator.start(box, region);
  for (int k = 0; k < tape.variable_count(); ++k) {
    if (problem.integer[k] != 0) region.ranges[k] = Interval::point(std::round(point[k]));
  }
  for (int k = 0; k < std::ssize(problem.disjunctions); ++k) {
    const std::vector<TapeAlternative>& sides = problem.disjunctions[k];
    if (!is_pair(sides) || distance(sides[0]) == distance(sides[1])) continue;
    region.possible[propagator.first_alternative(k) + (distance(sides[0]) < distance(sides[1]) ? 1 : 0)] = 0;
  }
  return !propagator.propagate(region, kInfinity);
}

}  // namespace stackel
