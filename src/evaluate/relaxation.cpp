#include "evaluate/relaxation.h"

namespace stackel {
namespace {

/// A range this narrow, relative to its magnitude, is treated as a number with an error.
constexpr double kThin = 1e-13;

/// Slopes and bounds beyond this make rows that are useless and hard to solve.
constexpr double kLargestCoefficient = 1e15;

/// A term that moves a row by less than this share of what the others do is moved into its bounds.
constexpr double kNegligible = 1e-11;

/// Beside a coefficient this much larger, the LP takes an unbounded column's cost for rounding, and misses a
/// ray.
constexpr double kWidestSpread = 1e8;

/// The magnitude of the finite ends. An infinite end is left to the LP's own treatment of unbounded columns.
double finite_size(Interval range) {
  return std::max(std::isfinite(range.lo) ? std::abs(range.lo) : 0,
                  std::isfinite(range.hi) ? std::abs(range.hi) : 0);
}

double radius(Interval range) {
  return range.lo == range.hi ? 0 : 0.5 * range.width() + kEpsilon * range.magnitude();
}

}  // namespace

Relaxation::Relaxation(const CompiledProblem& problem)
    : problem_(problem),
      tape_(problem.tape),
      forms_(tape_.size()),
      column_of_(tape_.size()),
      dense_(tape_.size()),
      present_(tape_.size()) {}

bool Relaxation::is_thin(int slot) const {
  const Interval range = ranges_[slot];
  return range.bounded() && range.width() <= kThin * range.magnitude() + 1e-200;
}

void Relaxation::add(int slot, double factor, double factor_error) {
  const Form& form = forms_[slot];
  double size = std::abs(form.constant);
  double rounded = 0;  // the size of the partial sums that were rounded
  for (int k = form.begin; k < form.end; ++k) {
    const auto [column, coefficient] = entries_[k];
    dense_[column] += factor * coefficient;
    size += std::abs(coefficient) * sizes_[column];
    if (present_[column] != 0) {
      rounded += std::abs(dense_[column]) * sizes_[column];
    } else {
      present_[column] = 1;
      touched_.push_back(column);
    }
  }
  constant_ += factor * form.constant;
  error_ += (std::abs(factor) + factor_error) * form.error + factor_error * size +
            kEpsilon * (std::abs(factor) * size + rounded + std::abs(constant_));
}

void Relaxation::reset() {
  for (const int column : touched_) {
    dense_[column] = 0;
    present_[column] = 0;
  }
  touched_.clear();
  constant_ = error_ = 0;
}

// Stores the combination as a row, unless the columns' bounds imply it.
void Relaxation::emit(Interval bounds, int origin) {
  double largest_move = 0;
  double least_unbounded = kInfinity;
  for (const int column : touched_) {
    const Interval range = columns_[column].bounds;
    const double size = std::abs(dense_[column]);
    largest_move = std::max(largest_move, size * std::min(range.width(), 1.0));
    if (!range.bounded() && size > 0) least_unbounded = std::min(least_unbounded, size);
  }
  if (tape_[origin].op != Op::sum && largest_move > kWidestSpread * least_unbounded) return reset();
  const int begin = static_cast<int>(indices_.size());
  Interval offset = Interval::point(constant_) + Interval{-error_, error_};
  Interval activity = {0, 0};
  for (const int column : touched_) {
    const double coefficient = dense_[column];
    const Interval range = columns_[column].bounds;
    if (coefficient == 0) continue;
    if (std::abs(coefficient) * range.width() <= kNegligible * largest_move) {
      offset = offset + Interval::point(coefficient) * range;
      continue;
    }
    activity.lo += coefficient * (coefficient > 0 ? range.lo : range.hi);
    activity.hi += coefficient * (coefficient > 0 ? range.hi : range.lo);
    indices_.push_back(column);
    values_.push_back(coefficient);
  }
  const bool finite = std::isfinite(constant_ + error_ + largest_move);
  reset();
  bounds = bounds - offset;
  const double margin = 1e-10 * largest_move;
  if (bounds.lo <= activity.lo + margin) bounds.lo = -kInfinity;
  if (bounds.hi >= activity.hi - margin) bounds.hi = kInfinity;
  if (finite && static_cast<int>(indices_.size()) > begin &&
      (bounds.lo > -kInfinity || bounds.hi < kInfinity)) {
    rows_.push_back({begin, static_cast<int>(indices_.size()), origin, bounds});
  } else {
    indices_.resize(begin);
    values_.resize(begin);
  }
}

void Relaxation::make_constant(int slot) {
  forms_[slot] = {0, 0, ranges_[slot].centre(), radius(ranges_[slot])};
}

void Relaxation::make_column(int slot) {
  Interval range = ranges_[slot];
  // So far out, an end only ruins the row's precision.
  if (range.lo < -kLargestCoefficient && range.hi > 0.5 * range.lo) range.lo = -kInfinity;
  if (range.hi > kLargestCoefficient && range.lo < 0.5 * range.hi) range.hi = kInfinity;
  const double width = range.bounded() ? std::max(std::min(range.width(), 1.0), 1e-6 * range.magnitude()) : 1;
  const double scale = std::ldexp(1.0, std::clamp(width > 0 ? std::ilogb(width) : 0, -100, 0));
  column_of_[slot] = static_cast<int>(columns_.size());
  columns_.push_back({slot, scale, {range.lo / scale, range.hi / scale}});
  sizes_.push_back(finite_size(columns_.back().bounds));
  forms_[slot] = {static_cast<int>(entries_.size()), static_cast<int>(entries_.size()) + 1};
  entries_.push_back({column_of_[slot], scale});
}

// Stores the combination as the slot's form, and as a row if the slot's range restricts it.
void Relaxation::make_combination(int slot) {
  const int begin = static_cast<int>(entries_.size());
  for (const int column : touched_) {
    if (dense_[column] != 0) entries_.push_back({column, dense_[column]});
  }
  forms_[slot] = {begin, static_cast<int>(entries_.size()), constant_, error_};
  // A multiple of one slot adds nothing: propagation has passed its range down.
  const bool repeats_operand = tape_[slot].op != Op::sum || tape_[slot].b == 1;
  if (repeats_operand) {
    reset();
  } else {
    emit(ranges_[slot], slot);
  }
}

void Relaxation::relax_sum(int slot) {
  constant_ = tape_[slot].value;
  error_ = radius(datum(constant_));
  for (const TapeTerm& term : tape_.terms(slot)) add(term.slot, term.coefficient, radius(term.range));
  make_combination(slot);
}

// (a - a0) * (b - b0) has a known sign at each corner (a0, b0).
void Relaxation::add_mccormick(int product, int a, int b, int origin) {
  for (const bool a_low : {true, false}) {
    for (const bool b_low : {true, false}) {
      const double a0 = a_low ? ranges_[a].lo : ranges_[a].hi;
      const double b0 = b_low ? ranges_[b].lo : ranges_[b].hi;
      if (std::max(std::abs(a0), std::abs(b0)) > kLargestCoefficient) continue;
      add(product, 1);
      add(a, -b0);
      add(b, -a0);
      const Interval corner = -(Interval::point(a0) * Interval::point(b0));
      emit(a_low == b_low ? Interval{corner.lo, kInfinity} : Interval{-kInfinity, corner.hi}, origin);
    }
  }
}

void Relaxation::relax_binary(int slot) {
  const Node& node = tape_[slot];
  if (node.op == Op::product || node.op == Op::quotient) {
    const bool swap = node.op == Op::product && is_thin(node.a);
    const int fixed = swap ? node.a : node.b;
    const Interval factor = node.op == Op::product ? ranges_[fixed] : Interval{1, 1} / ranges_[fixed];
    // However thin the factor, an endless operand makes its width count.
    const bool is_number =
        ranges_[fixed].width() == 0 || (is_thin(fixed) && (ranges_[swap ? node.b : node.a].bounded()));
    if (is_number && !factor.empty() && factor.magnitude() < 1e100) {
      add(swap ? node.b : node.a, factor.centre(), radius(factor));
      return make_combination(slot);
    }
    make_column(slot);
    return node.op == Op::product ? add_mccormick(slot, node.a, node.b, slot)
                                  : add_mccormick(node.a, slot, node.b, slot);
  }

  // max(a, b) = b + max(a - b, 0), and min(a, b) = b + min(a - b, 0).
  make_column(slot);
  const bool is_max = node.op == Op::max;
  const Interval difference = ranges_[slot - 1];
  const auto kink = [is_max](double t) { return is_max ? std::max(t, 0.0) : std::min(t, 0.0); };
  for (const int operand : {node.a, node.b}) {
    const bool wins = (operand == node.a) == is_max ? difference.lo >= 0 : difference.hi <= 0;
    add(slot, 1);
    add(operand, -1);
    emit(wins ? Interval{0, 0} : (is_max ? Interval{0, kInfinity} : Interval{-kInfinity, 0}), slot);
  }
  if (!(difference.lo < 0 && difference.hi > 0 && difference.magnitude() < kLargestCoefficient)) return;
  const double slope = (kink(difference.hi) - kink(difference.lo)) / difference.width();
  const auto intercept = [&](double t) {
    return Interval::point(kink(t)) - Interval::point(slope) * Interval::point(t);
  };
  const Interval chord = hull(intercept(difference.lo), intercept(difference.hi));
  add(slot, 1);
  add(node.b, -1);
  add(slot - 1, -slope);
  emit(is_max ? Interval{-kInfinity, chord.hi} : Interval{chord.lo, kInfinity}, slot);
}

Curve Relaxation::curve_of(int slot) const {
  const Node& node = tape_[slot];
  return {node.op, node.value, ranges_[node.a],
          node.a < tape_.variable_count() && problem_.integer[node.a] != 0};
}

bool Relaxation::add_line(int slot, const Curve& curve, double slope, bool under, bool over,
                          std::span<const double> must_cut) {
  if (!(std::abs(slope) < kLargestCoefficient) || slope == 0) return false;
  Interval bounds = curve.intercepts(slope);
  if (!under) bounds.lo = -kInfinity;
  if (!over) bounds.hi = kInfinity;
  if (!must_cut.empty()) {
    const double height = value(slot, must_cut);
    const double depth = bounds.distance(height - slope * value(tape_[slot].a, must_cut));
    if (depth <= 1e-8 * std::min(ranges_[slot].width(), 1 + std::abs(height))) return false;
  }
  const std::size_t known = rows_.size();
  add(slot, 1);
  add(tape_[slot].a, -slope);
  emit(bounds, slot);
  return rows_.size() > known;
}

void Relaxation::relax_unary(int slot) {
  if (is_thin(tape_[slot].a) && ranges_[slot].bounded()) return make_constant(slot);
  make_column(slot);
  const Curve curve = curve_of(slot);
  if (!curve.is_connected() || curve.domain.width() == 0) return;
  curved_.push_back(slot);
  const auto [lo, hi] = curve.domain;
  if (curve.domain.bounded()) add_line(slot, curve, (curve.at(hi) - curve.at(lo)) / (hi - lo), true, true);
  if (curve.whole_numbers && hi - lo == 1) return;
  add_tangent(slot, curve, lo);
  add_tangent(slot, curve, hi);
  if (!curve.domain.bounded()) {
    const double step = 1 + std::abs(curve.domain.centre());
    if (std::isinf(lo)) add_tangent(slot, curve, curve.domain.centre() - step);
    if (std::isinf(hi)) add_tangent(slot, curve, curve.domain.centre() + step);
  } else if (!curve.has_one_curvature()) {
    const double turn = curve.domain.contains(0) && curve.op != Op::cos ? 0 : curve.domain.centre();
    // For a cube, the envelope leaves the curve half as far from the turn as the opposite end.
    add_tangent(slot, curve, curve.domain.clamp(turn + 0.5 * (turn - lo)));
    add_tangent(slot, curve, curve.domain.clamp(turn - 0.5 * (hi - turn)));
  }
}

void Relaxation::build(std::span<const Interval> ranges, const Propagator& propagator) {
  ranges_ = ranges;
  entries_.clear();
  curved_.clear();
  columns_.clear();
  sizes_.clear();
  rows_.clear();
  indices_.clear();
  values_.clear();
  std::fill(column_of_.begin(), column_of_.end(), -1);
  for (int slot = 0; slot < tape_.size(); ++slot) {
    const Op op = tape_[slot].op;
    if (!propagator.is_needed(slot) || op == Op::constant || (op == Op::variable && is_thin(slot))) {
      make_constant(slot);
    } else if (op == Op::variable) {
      make_column(slot);
    } else if (op == Op::sum) {
      relax_sum(slot);
    } else if (is_binary(op)) {
      relax_binary(slot);
    } else {
      relax_unary(slot);
    }
  }
}

int Relaxation::separate(std::span<const double> solution) {
  int added = 0;
  for (const int slot : curved_) {
    const Curve curve = curve_of(slot);
    double t = curve.domain.clamp(value(tape_[slot].a, solution));
    if (!(std::abs(curve.slope_at(t)) < kLargestCoefficient)) {  // a vertical tangent: step inside
      const double inward = t == curve.domain.lo ? 1 : -1;
      t += inward * 1e-3 * std::min(curve.domain.width(), 1.0);
    }
    const bool below = value(slot, solution) < curve.at(t);
    added += static_cast<int>(add_line(slot, curve, curve.slope_at(t), below, !below, solution));
  }
  return added;
}

void Relaxation::add_tangent(int slot, const Curve& curve, double t) {
  if (!std::isfinite(t)) return;
  const double bend = curve.op == Op::abs ? 1 : second_derivative(curve.op, t, curve.at(t), curve.exponent);
  add_line(slot, curve, curve.slope_at(t), bend >= 0, bend <= 0);
}

void Relaxation::touch(const PointEvaluator& point) {
  for (const int slot : curved_) {
    const Curve curve = curve_of(slot);
    const double t = point.value(tape_[slot].a);
    if (t > curve.domain.lo && t < curve.domain.hi) add_tangent(slot, curve, t);
  }
}

Interval Relaxation::linear_form(int slot, std::vector<double>& costs) const {
  const Form& form = forms_[slot];
  costs.assign(columns_.size(), 0);
  for (int k = form.begin; k < form.end; ++k) costs[entries_[k].column] = entries_[k].coefficient;
  if (!std::isfinite(form.constant + form.error)) return {};
  return Interval::point(form.constant) + Interval{-form.error, form.error};
}

double Relaxation::value(int slot, std::span<const double> solution) const {
  const Form& form = forms_[slot];
  double total = form.constant;
  for (int k = form.begin; k < form.end; ++k) total += entries_[k].coefficient * solution[entries_[k].column];
  return total;
}

}  // namespace stackel
