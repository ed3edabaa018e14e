#include "evaluate/series_evaluator.h"

#include "evaluate/box_evaluator.h"
#include "evaluate/series_coefficients.h"

namespace stackel {
namespace {

/// Errors and sizes are sums of fewer than a million positive terms, so this factor covers their rounding,
/// and the addend what underflows.
double padded(double size) { return size * (1 + 1e-9) + 1e-280; }

/// The farthest that a value in the range lies from `centre`.
double reach_from(double centre, Interval range) { return (range - Interval::point(centre)).magnitude(); }

constexpr double kHighestWholePower = 64;

/// How far an operation can be from its Taylor polynomial around `centre` anywhere in `between`, given the
/// next coefficient there. Where that keeps its sign the distance grows toward both ends, so it is largest at
/// one of them. That is mostly far less than Lagrange's bound.
double remainder_of(Op op, double exponent, std::span<const Interval> terms, double centre, Interval between,
                    Interval next) {
  double lagrange = next.magnitude();
  const double step = reach_from(centre, between);
  for (std::size_t k = 0; k < terms.size(); ++k) lagrange = padded(lagrange * step);
  if (next.contains(0) || next.width() < 0.3 * next.magnitude()) return lagrange;
  double at_ends = 0;
  for (const Interval end : {Interval::point(between.lo), Interval::point(between.hi)}) {
    Interval sum = terms.back();
    for (std::size_t k = terms.size() - 1; k-- > 0;) sum = sum * (end - Interval::point(centre)) + terms[k];
    at_ends = std::max(at_ends, (enclose_unary(op, end, exponent) - sum).magnitude());
  }
  return std::min(lagrange, at_ends);
}

}  // namespace

// A product takes some hundreds of operations at each of these.
int SeriesEvaluator::order_for(int symbols) {
  constexpr std::array<int, MonomialBasis::kMostSymbols + 1> kOrders = {2, kHighestOrder, 6, 5, 4, 3, 3, 2,
                                                                        2};
  return kOrders[symbols];
}

SeriesEvaluator::SeriesEvaluator(const Tape& tape, int symbols)
    : tape_(tape),
      basis_(symbols, order_for(symbols)),
      series_(tape.size(), {std::vector<double>(basis_.size())}),
      ranges_(tape.size()),
      offset_{std::vector<double>(basis_.size())},
      product_(offset_),
      reciprocal_(offset_) {}

void SeriesEvaluator::set_constant(Series& target, Interval value) {
  target.coefficients[0] = value.centre();
  target.error = value.lo == value.hi ? 0 : reach_from(value.centre(), value);
  target.degree = 0;
  target.variation = 0;
  target.uses = target.blurred = 0;
}

void SeriesEvaluator::add_constant(Series& target, Interval value) {
  const Interval sum = Interval::point(target.coefficients[0]) + value;
  target.coefficients[0] = sum.centre();
  target.error = padded(target.error + reach_from(sum.centre(), sum));
}

// The symbol's range covers the variable's, so each point of the box has a symbol at which the model is
// exact.
void SeriesEvaluator::set_variable(int slot, Interval range) {
  Series& target = series_[slot];
  set_constant(target, range);
  ranges_[slot] = range;
  if (slot >= basis_.symbols() || range.lo == range.hi) return;
  raise_degree(target, 1);
  target.variation = target.coefficients[1 + slot] = target.error;
  target.error = 0;
  target.uses = 1U << slot;
}

void SeriesEvaluator::raise_degree(Series& target, int degree) const {
  if (degree <= target.degree) return;
  std::fill(target.coefficients.begin() + basis_.count_up_to(target.degree),
            target.coefficients.begin() + basis_.count_up_to(degree), 0);
  target.degree = degree;
}

void SeriesEvaluator::measure(Series& target) const {
  double variation = 0;
  for (int m = basis_.count_up_to(target.degree); --m > 0;) variation += std::abs(target.coefficients[m]);
  target.variation = target.degree == 0 ? 0 : padded(variation);
}

// Each coefficient is rounded twice, by half a unit in the last place of its term and of its sum.
void SeriesEvaluator::add(Series& target, const Series& source, Interval factor) const {
  const double middle = factor.centre();
  raise_degree(target, source.degree);
  const int count = basis_.count_up_to(source.degree);
  for (int m = 0; m < count; ++m) target.coefficients[m] += middle * source.coefficients[m];
  target.variation = padded(target.variation + std::abs(middle) * source.variation);
  const double doubt = factor.width() + kEpsilon * std::abs(middle);
  target.error = padded(target.error + factor.magnitude() * source.error + doubt * source.size() +
                        kEpsilon * target.size());
  target.uses |= source.uses;
  target.blurred |= source.blurred;
}

// The terms beyond the order go into the error. A coefficient sums at most one product for each of either
// factor's, which bounds its rounding.
void SeriesEvaluator::multiply(Series& target, const Series& a, const Series& b) const {
  const int order = basis_.order();
  std::array<double, kHighestOrder + 1> beyond{};  // the size of b's terms above each degree that matters
  for (int degree = b.degree; degree-- > std::max(order - a.degree, 0);) {
    beyond[degree] = beyond[degree + 1];
    for (int m = basis_.count_up_to(degree); m < basis_.count_up_to(degree + 1); ++m)
      beyond[degree] += std::abs(b.coefficients[m]);
  }
  set_constant(target, {0, 0});
  raise_degree(target, std::min(order, a.degree + b.degree));
  double dropped = 0;
  int addends = 0;
  for (int degree = 0, m = 0; degree <= a.degree; ++degree) {
    const int count = basis_.count_up_to(std::min(b.degree, order - degree));
    for (; m < basis_.count_up_to(degree); ++m) {
      const double factor = a.coefficients[m];
      if (factor == 0) continue;
      const int* places = basis_.products_of(m);
      for (int k = 0; k < count; ++k) target.coefficients[places[k]] += factor * b.coefficients[k];
      dropped += std::abs(factor) * beyond[order - degree];
      ++addends;
    }
  }
  measure(target);
  const double rounding = kEpsilon * std::min(addends, basis_.count_up_to(b.degree)) * a.size() * b.size();
  target.error = padded(dropped + rounding + a.error * (b.size() + b.error) + b.error * a.size());
  target.uses = a.uses | b.uses;
  target.blurred = dropped > 0 ? target.uses : a.blurred | b.blurred;
}

void SeriesEvaluator::raise(Series& target, const Series& base, int exponent) {
  if (exponent == 2) return multiply(target, base, base);
  target = base;
  for (int bit = static_cast<int>(std::bit_width(static_cast<unsigned>(exponent))) - 2; bit >= 0; --bit) {
    multiply(product_, target, target);
    if ((exponent >> bit) % 2 == 0) {
      std::swap(target, product_);
    } else {
      multiply(target, base, product_);
    }
  }
}

// Taylor's formula around the operand's constant, by Horner's rule, with its remainder over all that
// lies between that constant and the operand's values.
bool SeriesEvaluator::compose(Series& target, int operand, Op op, double exponent) {
  const int order = basis_.order();
  const double centre = series_[operand].coefficients[0];
  const Interval between = hull(ranges_[operand], Interval::point(centre));
  std::array<Interval, kHighestOrder + 2> storage;
  const std::span<Interval> terms = std::span(storage).first(order + 2);
  if (series_[operand].degree == 0 || !enclose_series(op, exponent, between, terms)) return false;
  if (!enclose_series(op, exponent, Interval::point(centre), terms.first(order + 1))) return false;
  const double remainder = remainder_of(op, exponent, terms.first(order + 1), centre, between, terms.back());
  offset_ = series_[operand];
  offset_.coefficients[0] = 0;
  set_constant(target, terms[order]);
  for (int k = order - 1; k >= 0; --k) {
    multiply(product_, offset_, target);
    std::swap(target, product_);
    add_constant(target, terms[k]);
  }
  target.error = padded(target.error + remainder);
  target.blurred = target.uses;
  return true;
}

// False if the operation has no polynomial on this box.
bool SeriesEvaluator::expand(int slot) {
  const Node& node = tape_[slot];
  Series& target = series_[slot];
  set_constant(target, node.op <= Op::sum ? datum(node.value) : Interval{0, 0});
  if (node.op == Op::sum) {
    for (const TapeTerm& term : tape_.terms(slot)) add(target, series_[term.slot], term.range);
    measure(target);
  } else if (node.op == Op::product) {
    multiply(target, series_[node.a], series_[node.b]);
  } else if (node.op == Op::quotient) {
    if (series_[node.b].degree == 0) {
      set_constant(reciprocal_, Interval{1, 1} / ranges_[node.b]);
      reciprocal_.uses = reciprocal_.blurred = series_[node.b].uses;
    } else if (!compose(reciprocal_, node.b, Op::power, -1)) {
      return false;
    }
    multiply(target, series_[node.a], reciprocal_);
  } else if (node.op == Op::power && is_whole(node.value) && node.value > 0 &&
             node.value <= kHighestWholePower) {
    raise(target, series_[node.a], static_cast<int>(node.value));
  } else if (node.op == Op::abs || is_binary(node.op)) {
    const Interval lead = ranges_[node.op == Op::abs ? node.a : slot - 1];
    if (lead.lo < 0 && lead.hi > 0) return false;
    const bool is_first = node.op == Op::abs || (lead.lo >= 0) == (node.op == Op::max);
    add(target, series_[is_first ? node.a : node.b],
        Interval::point(node.op == Op::abs && lead.lo < 0 ? -1 : 1));
  } else if (is_unary(node.op)) {
    return compose(target, node.a, node.op, node.value);
  }
  return true;
}

// False if the slot is defined nowhere. A model that says less than the plain interval gives way to it.
bool SeriesEvaluator::evaluate(int slot) {
  const Interval plain = ranges_[slot] = enclose_slot(tape_, slot, ranges_);
  if (plain.empty()) return false;
  Series& target = series_[slot];
  unsigned uses = 0;
  tape_.for_each_operand(slot, [&](int operand) { uses |= series_[operand].uses; });
  if (uses != 0 && expand(slot) && std::isfinite(target.size() + target.error) &&
      target.error < plain.width()) {
    const double reach = padded(target.variation + target.error);
    ranges_[slot] = intersect(plain, Interval::point(target.coefficients[0]) + Interval{-reach, reach});
  } else {
    set_constant(target, plain);
    target.uses = target.blurred = uses;
  }
  return !ranges_[slot].empty();
}

SeriesEvaluator::Enclosure SeriesEvaluator::enclose(const TapeFunction& function,
                                                    std::span<const Interval> box) {
  for (const int slot : function.variables) set_variable(slot, box[slot]);
  for (const int slot : function.operations) {
    const bool has_difference = tape_[slot].op == Op::min || tape_[slot].op == Op::max;
    if ((has_difference && !evaluate(slot - 1)) || !evaluate(slot)) return {Interval::none()};
  }
  Series& series = series_[function.slot];
  raise_degree(series, basis_.order());
  const MonomialBasis::Floor floor = basis_.floor_of(series.coefficients);
  Enclosure enclosure{ranges_[function.slot], {},           floor.blames,
                      series.variation,       series.error, series.blurred};
  if (std::isfinite(floor.value - series.error))
    enclosure.range.lo = std::max(enclosure.range.lo, rounding::add_down(floor.value, -series.error));
  for (int k = 0; k < basis_.symbols(); ++k)
    enclosure.lowest[k] = box[k].clamp(box[k].centre() + 0.5 * floor.point[k] * box[k].width());
  return enclosure;
}

}  // namespace stackel
