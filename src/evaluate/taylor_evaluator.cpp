#include "evaluate/taylor_evaluator.h"

#include <optional>

#include "evaluate/envelope.h"

namespace stackel {
namespace {

constexpr int kMostSymbolsForSquares = 32;

// Working slots, after the tape's own.
constexpr int kReciprocal = 0;
constexpr int kOffset = 1;
constexpr int kSquare = 2;
constexpr int kWorkingSlots = 3;

Interval symmetric(double radius) { return std::isnan(radius) ? Interval{} : Interval{-radius, radius}; }

/// Encloses a derivative of order 1 to 3, for the operations where that is simple.
std::optional<Interval> derivative(Op op, double exponent, int order, Interval a) {
  if (op == Op::exp) return enclose_unary(op, a);
  if (op == Op::sin || op == Op::cos) {
    const int quarter = (order + (op == Op::cos ? 1 : 0)) % 4;
    const Interval wave = enclose_unary(quarter % 2 == 0 ? Op::sin : Op::cos, a);
    return quarter < 2 ? wave : -wave;
  }
  if (op == Op::xlogx) {
    if (a.lo <= 0) return std::nullopt;
    return order == 1 ? enclose_derivative(op, a, {}, 0) : derivative(Op::log, 0, order - 1, a);
  }
  if (op != Op::power && op != Op::log) return std::nullopt;
  const double power = op == Op::log ? 0 : exponent;
  Interval factor = op == Op::log ? Interval{1, 1} : datum(power);
  for (int k = 1; k < order; ++k) factor = factor * (datum(power) - Interval::point(k));
  if (factor.magnitude() == 0) return factor;
  const Interval rest = enclose_unary(Op::power, a, power - order);
  return rest.empty() || !rest.bounded() ? std::nullopt : std::optional(factor * rest);
}

}  // namespace

TaylorEvaluator::TaylorEvaluator(const Tape& tape, int symbols)
    : tape_(tape),
      symbols_(symbols),
      width_(symbols + (symbols <= kMostSymbolsForSquares ? symbols * (symbols + 1) / 2 : 0)),
      coefficients_(static_cast<std::size_t>(tape.size() + kWorkingSlots) * width_),
      remainders_(tape.size() + kWorkingSlots),
      reaches_(tape.size() + kWorkingSlots) {}

void TaylorEvaluator::reset(int slot, Interval remainder) {
  std::fill_n(coefficients(slot), width_, 0);
  remainders_[slot] = remainder;
  reaches_[slot] = {};
}

void TaylorEvaluator::add_symbol(int slot, int symbol, double coefficient) {
  if (coefficient == 0) return;
  coefficients(slot)[symbol] = coefficient;
  reaches_[slot].linear = rounding::add_up(reaches_[slot].linear, std::abs(coefficient));
  remainders_[slot] = remainders_[slot] + symmetric(kEpsilon * std::abs(coefficient));
}

void TaylorEvaluator::measure(int slot) {
  const double* entries = coefficients(slot);
  Reach reach;
  for (int k = 0; k < symbols_; ++k) reach.linear += std::abs(entries[k]);
  for (int k = symbols_; k < width_; ++k) reach.quadratic += std::abs(entries[k]);
  const double safety = 1 + (width_ + 4) * kEpsilon;
  reaches_[slot] = {safety * reach.linear, safety * reach.quadratic};
}

// A square lies in [0, 1], so it reaches to one side only.
Interval TaylorEvaluator::range(int slot) {
  measure(slot);
  const double* entries = coefficients(slot);
  Interval squares = {0, 0};
  for (int i = 0, k = symbols_; k < width_; k += symbols_ - i++)
    (entries[k] < 0 ? squares.lo : squares.hi) += entries[k];
  const double reach = reaches_[slot].total() * (1 + (symbols_ + 4) * kEpsilon);
  if (!std::isfinite(reach)) return {};
  return remainders_[slot] + Interval{squares.hi - reach, reach + squares.lo};
}

// target += factor * (the polynomial of source)
void TaylorEvaluator::add(int target, int source, Interval factor) {
  const double size = reaches_[source].total();
  if (size == 0) return;
  const double middle = factor.centre();
  double* sum = coefficients(target);
  const double* term = coefficients(source);
  for (int k = 0; k < width_; ++k) sum[k] += middle * term[k];
  // Until the target is measured, its reach only has to bound the sums that are rounded.
  reaches_[target].linear += std::abs(middle) * size;
  const double doubt = (factor - Interval::point(middle)).magnitude();
  remainders_[target] =
      remainders_[target] + symmetric(doubt * size + 4 * kEpsilon * reaches_[target].total());
}

// (A + r)(B + s) = s A + r B + r s + A B, where only the linear parts' product is kept of A B.
void TaylorEvaluator::multiply(int target, int a, int b) {
  const Reach left = reaches_[a];
  const Reach right = reaches_[b];
  const double kept = left.linear * right.linear;
  const double dropped =
      left.quadratic * right.total() + left.linear * right.quadratic + (width_ == symbols_ ? kept : 0);
  reset(target,
        remainders_[a] * remainders_[b] + symmetric(dropped * (1 + 8 * kEpsilon) + 4 * kEpsilon * kept));
  if (width_ > symbols_ && kept > 0) {
    const double* p = coefficients(a);
    const double* q = coefficients(b);
    double* entry = coefficients(target) + symbols_;
    for (int i = 0; i < symbols_; ++i) {
      *entry++ = p[i] * q[i];
      for (int j = i + 1; j < symbols_; ++j) *entry++ = p[i] * q[j] + p[j] * q[i];
    }
    reaches_[target].quadratic = kept;
  }
  add(target, a, remainders_[b]);
  add(target, b, remainders_[a]);
  measure(target);
}

// Taylor's formula with Lagrange's remainder, or else the chord between the closest lines of its slope.
void TaylorEvaluator::expand(int target, int operand, Op op, double exponent, Interval domain) {
  const Curve curve{op, exponent, domain};
  const double chord = (curve.at(domain.hi) - curve.at(domain.lo)) / domain.width();
  if (reaches_[operand].total() == 0 || !std::isfinite(chord) || !domain.bounded() || !curve.is_connected()) {
    return reset(target, enclose_unary(op, domain, exponent));
  }
  const Interval centre = Interval::point(domain.clamp(remainders_[operand].centre()));
  const Interval step = domain - centre;
  const std::optional<Interval> third = derivative(op, exponent, 3, domain);
  const std::optional<Interval> second = third ? derivative(op, exponent, 2, centre) : std::nullopt;
  const std::optional<Interval> first = third ? derivative(op, exponent, 1, centre) : std::nullopt;
  if (!first || !second || !third ||
      third->magnitude() * step.magnitude() > 3 * second->magnitude() + std::abs(chord) / step.magnitude()) {
    reset(target, curve.intercepts(chord) + Interval::point(chord) * remainders_[operand]);
    return add(target, operand, Interval::point(chord));
  }
  const int offset = tape_.size() + kOffset;
  const int square = tape_.size() + kSquare;
  std::copy_n(coefficients(operand), width_, coefficients(offset));
  remainders_[offset] = remainders_[operand] - centre;
  reaches_[offset] = reaches_[operand];
  multiply(square, offset, offset);
  const Interval half_second = Interval::point(0.5) * *second;
  reset(target, enclose_unary(op, centre, exponent) + *first * remainders_[offset] +
                    half_second * remainders_[square] +
                    *third * enclose_unary(Op::power, step, 3) / Interval::point(6));
  add(target, offset, *first);
  add(target, square, half_second);
}

Interval TaylorEvaluator::evaluate(int slot, std::span<const Interval> ranges) {
  const Node& node = tape_[slot];
  if (node.op == Op::sum) {
    reset(slot, datum(node.value));
    for (const TapeTerm& term : tape_.terms(slot)) {
      remainders_[slot] = remainders_[slot] + term.times(remainders_[term.slot]);
      add(slot, term.slot, term.range);
    }
  } else if (node.op == Op::product) {
    multiply(slot, node.a, node.b);
  } else if (node.op == Op::quotient) {
    const int reciprocal = tape_.size() + kReciprocal;
    expand(reciprocal, node.b, Op::power, -1, ranges[node.b]);
    measure(reciprocal);
    multiply(slot, node.a, reciprocal);
  } else if (is_unary(node.op)) {
    expand(slot, node.a, node.op, node.value, ranges[node.a]);
  } else if (is_binary(node.op) && (ranges[slot - 1].lo >= 0 || ranges[slot - 1].hi <= 0)) {
    const int winner = (ranges[slot - 1].lo >= 0) == (node.op == Op::max) ? node.a : node.b;
    reset(slot, remainders_[winner]);
    add(slot, winner, {1, 1});
  } else {
    reset(slot, ranges[slot]);
  }
  const Interval enclosure = range(slot);
  if (enclosure.bounded() && !enclosure.empty() && remainders_[slot].width() <= ranges[slot].width()) {
    return intersect(enclosure, ranges[slot]);
  }
  reset(slot, ranges[slot]);
  return ranges[slot];
}

Interval TaylorEvaluator::combine(std::span<const Term> terms) {
  const int sum = tape_.size() + kSquare;
  reset(sum, {0, 0});
  for (const Term& term : terms) {
    remainders_[sum] = remainders_[sum] + Interval::point(term.coefficient) * remainders_[term.node];
    add(sum, term.node, Interval::point(term.coefficient));
  }
  return range(sum);
}

}  // namespace stackel
