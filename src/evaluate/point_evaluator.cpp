#include "evaluate/point_evaluator.h"

namespace stackel {
namespace {

/// Where x log x takes its derivatives for zero. The tangent there misses the curve by no more than this.
constexpr double kNearlyZero = 1e-30;

/// A product in which zero beats infinity: a term that does not vary contributes nothing, even at a pole.
double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

void clear(const TapeFunction& function, std::vector<double>& by_slot) {
  for (const int slot : function.variables) by_slot[slot] = 0;
  for (const int slot : function.operations) by_slot[slot] = 0;
}

}  // namespace

double first_derivative(Op op, double a, double value, double exponent) {
  switch (op) {
    case Op::power:
      if (exponent == 2) return 2 * a;
      return std::abs(value) > 1e-200 ? exponent * value / a : exponent * std::pow(a, exponent - 1);
    case Op::exp: return value;
    case Op::log: return 1 / a;
    case Op::xlogx: return 1 + std::log(std::max(a, kNearlyZero));
    case Op::sin: return std::cos(a);
    case Op::cos: return -std::sin(a);
    case Op::tan: return 1 + value * value;
    case Op::atan: return 1 / (1 + a * a);
    case Op::tanh: return 1 - value * value;
    default: return a > 0 ? 1 : (a < 0 ? -1 : 0);
  }
}

double second_derivative(Op op, double a, double value, double exponent) {
  switch (op) {
    case Op::power:
      if (exponent == 2) return 2;
      return exponent * (exponent - 1) *
             (std::abs(value) > 1e-200 ? value / a / a : std::pow(a, exponent - 2));
    case Op::exp: return value;
    case Op::log: return -1 / (a * a);
    case Op::xlogx: return 1 / std::max(a, kNearlyZero);
    case Op::sin:
    case Op::cos: return -value;
    case Op::tan: return 2 * value * (1 + value * value);
    case Op::atan: return -2 * a / ((1 + a * a) * (1 + a * a));
    case Op::tanh: return -2 * value * (1 - value * value);
    default: return 0;
  }
}

PointEvaluator::PointEvaluator(const Tape& tape)
    : tape_(tape),
      values_(tape.size()),
      adjoints_(tape.size()),
      tangents_(tape.size()),
      adjoint_tangents_(tape.size()) {}

void PointEvaluator::move_to(std::span<const double> point) {
  std::copy_n(point.begin(), tape_.variable_count(), values_.begin());
  for (int slot = tape_.variable_count(); slot < tape_.size(); ++slot) {
    const Node& node = tape_[slot];
    double value = node.value;
    if (node.op == Op::sum) {
      for (const TapeTerm& term : tape_.terms(slot)) value += term.coefficient * values_[term.slot];
    } else if (node.op != Op::constant) {
      value = apply_op(node.op, values_[node.a], is_binary(node.op) ? values_[node.b] : node.value);
    }
    values_[slot] = value;
  }
}

PointEvaluator::Partials PointEvaluator::partials(int slot) const {
  const Node& node = tape_[slot];
  const double a = values_[node.a];
  switch (node.op) {
    case Op::product: return {values_[node.b], a};
    case Op::quotient: return {1 / values_[node.b], -values_[slot] / values_[node.b]};
    case Op::min:
    case Op::max: return values_[slot] == a ? Partials{1, 0} : Partials{0, 1};
    default: return {first_derivative(node.op, a, values_[slot], node.value), 0};
  }
}

std::span<const double> PointEvaluator::gradient(const TapeFunction& function) {
  clear(function, adjoints_);
  adjoints_[function.slot] = 1;
  for (auto slot = function.operations.rbegin(); slot != function.operations.rend(); ++slot) {
    const Node& node = tape_[*slot];
    const double adjoint = adjoints_[*slot];
    if (adjoint == 0 || node.op == Op::constant) continue;
    if (node.op == Op::sum) {
      for (const TapeTerm& term : tape_.terms(*slot)) adjoints_[term.slot] += adjoint * term.coefficient;
      continue;
    }
    const Partials by = partials(*slot);
    adjoints_[node.a] += times(adjoint, by.a);
    if (is_binary(node.op)) adjoints_[node.b] += times(adjoint, by.b);
  }
  return adjoints_;
}

void PointEvaluator::push_tangents(const TapeFunction& function, int variable) {
  clear(function, tangents_);
  tangents_[variable] = 1;
  for (const int slot : function.operations) {
    const Node& node = tape_[slot];
    if (node.op == Op::sum) {
      for (const TapeTerm& term : tape_.terms(slot))
        tangents_[slot] += term.coefficient * tangents_[term.slot];
    } else if (node.op != Op::constant) {
      const Partials by = partials(slot);
      tangents_[slot] =
          times(by.a, tangents_[node.a]) + (is_binary(node.op) ? times(by.b, tangents_[node.b]) : 0);
    }
  }
}

// Forward over reverse: the derivative of the gradient's sweep along one variable.
std::span<const double> PointEvaluator::hessian_column(const TapeFunction& function, int variable) {
  gradient(function);
  push_tangents(function, variable);
  clear(function, adjoint_tangents_);
  for (auto slot = function.operations.rbegin(); slot != function.operations.rend(); ++slot) {
    const Node& node = tape_[*slot];
    const double change = adjoint_tangents_[*slot];
    if (node.op == Op::constant) continue;
    if (node.op == Op::sum) {
      for (const TapeTerm& term : tape_.terms(*slot))
        adjoint_tangents_[term.slot] += change * term.coefficient;
      continue;
    }
    Partials turn;  // how the partials change
    if (node.op == Op::product) {
      turn = {tangents_[node.b], tangents_[node.a]};
    } else if (node.op == Op::quotient) {
      const double square = values_[node.b] * values_[node.b];
      turn = {-tangents_[node.b] / square,
              (2 * values_[*slot] * tangents_[node.b] - tangents_[node.a]) / square};
    } else if (is_unary(node.op)) {
      turn.a =
          times(second_derivative(node.op, values_[node.a], values_[*slot], node.value), tangents_[node.a]);
    }
    const Partials by = partials(*slot);
    adjoint_tangents_[node.a] += times(change, by.a) + times(adjoints_[*slot], turn.a);
    if (is_binary(node.op))
      adjoint_tangents_[node.b] += times(change, by.b) + times(adjoints_[*slot], turn.b);
  }
  return adjoint_tangents_;
}

void PointEvaluator::add_terms(int slot, double coefficient, Rounding& rounding) const {
  if (tape_[slot].op != Op::sum) return rounding.add_term(coefficient, values_[slot]);
  rounding.add_term(coefficient * tape_[slot].value);
  for (const TapeTerm& term : tape_.terms(slot))
    add_terms(term.slot, coefficient * term.coefficient, rounding);
}

Rounding PointEvaluator::rounding(const TapeFunction& function, double limit) {
  Rounding rounding;
  rounding.add_term(limit);
  add_terms(function.slot, 1, rounding);
  if (function.linear) return rounding;
  const std::span<const double> slopes = gradient(function);
  for (const int variable : function.variables) rounding.add_operand(slopes[variable], values_[variable]);
  return rounding;
}

double PointEvaluator::excess(const TapeFunction& function, Interval range) {
  const double value = values_[function.slot];
  const double distance = range.distance(value);
  // Any tolerance covers the first, and the local solvers aim below it.
  if (distance < 1e-14 || std::isinf(distance)) return distance;
  return std::max(0.0, distance - rounding(function, range.clamp(value)).allowance(kSearchRounding));
}

}  // namespace stackel
