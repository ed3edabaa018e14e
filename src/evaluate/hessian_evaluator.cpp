#include "evaluate/hessian_evaluator.h"

#include <array>

#include "evaluate/box_evaluator.h"

namespace stackel {
namespace {

constexpr Interval kZero = {0, 0};
constexpr Interval kOne = {1, 1};
constexpr Interval kTwo = {2, 2};

Interval square(Interval a) { return enclose_unary(Op::power, a, 2); }

/// Given the operand, the value and the first derivative. Unbounded where there is none.
Interval enclose_curvature(const Node& node, Interval a, Interval value, Interval slope) {
  switch (node.op) {
    case Op::power:
      if (node.value == 2) return kTwo;
      if (is_whole(node.value))
        return datum(node.value) * enclose_derivative(Op::power, a, {}, node.value - 1);
      return a.lo > 0 ? (datum(node.value) - kOne) * slope / a : Interval{};
    case Op::exp: return value;
    case Op::log: return -square(slope);
    case Op::xlogx: return a.lo > 0 ? kOne / a : Interval{};
    case Op::sin:
    case Op::cos: return -value;
    case Op::tan: return kTwo * value * slope;
    case Op::atan: return -kTwo * a * square(slope);
    case Op::tanh: return -kTwo * value * slope;
    default: return a.contains(0) ? Interval{} : kZero;
  }
}

}  // namespace

void HessianEvaluator::add_scaled(int target, int source, Interval factor) {
  if (varies_[source] == 0) return;
  for (int k = 0; k < width_; ++k) {
    if (derivatives(source)[k] != kZero)
      derivatives(target)[k] = derivatives(target)[k] + factor * derivatives(source)[k];
  }
}

// Adds factor * (a' b'^T + b' a'^T) to the Hessian, or factor * a' a'^T if the two are the same.
void HessianEvaluator::add_outer_products(int target, int a, int b, Interval factor) {
  if (varies_[a] == 0 || varies_[b] == 0) return;
  const Interval* p = derivatives(a);
  const Interval* q = derivatives(b);
  Interval* sum = derivatives(target) + count_;
  for (int i = 0; i < count_; ++i) {
    for (int j = 0; j <= i; ++j, ++sum) {
      const Interval outer = a != b ? p[i] * q[j] + p[j] * q[i] : (i == j ? square(p[i]) : p[i] * p[j]);
      if (outer != kZero) *sum = *sum + factor * outer;
    }
  }
}

bool HessianEvaluator::differentiate(int slot) {
  const Node& node = tape_[slot];
  std::fill_n(derivatives(slot), width_, kZero);
  if (node.op == Op::sum) {
    for (const TapeTerm& term : tape_.terms(slot)) add_scaled(slot, term.slot, term.range);
  } else if (node.op == Op::product) {
    add_scaled(slot, node.a, values_[node.b]);
    add_scaled(slot, node.b, values_[node.a]);
    add_outer_products(slot, node.a, node.b, node.a == node.b ? kTwo : kOne);
  } else if (node.op == Op::quotient) {  // from a = q b: q'' = (a'' - q b'' - q' b'^T - b' q'^T) / b
    const Interval inverse = kOne / values_[node.b];
    add_scaled(slot, node.a, inverse);
    add_scaled(slot, node.b, -values_[slot] * inverse);
    add_outer_products(slot, slot, node.b, -inverse);
  } else if (is_unary(node.op)) {
    const Interval slope = enclose_derivative(node.op, values_[node.a], values_[slot], node.value);
    const Interval bend = enclose_curvature(node, values_[node.a], values_[slot], slope);
    if (!slope.bounded() || !bend.bounded() || bend.empty()) return false;
    add_scaled(slot, node.a, slope);
    add_outer_products(slot, node.a, node.a, bend);
  } else {
    return false;
  }
  return is_bounded({derivatives(slot), static_cast<std::size_t>(width_)});
}

bool HessianEvaluator::enclose(const TapeFunction& function, std::span<const int> variables,
                               std::span<const Interval> box) {
  slot_ = function.slot;
  count_ = static_cast<int>(variables.size());
  width_ = count_ + count_ * (count_ + 1) / 2;
  values_.resize(tape_.size());
  derivatives_.resize(static_cast<std::size_t>(tape_.size()) * width_);
  varies_.assign(tape_.size(), 0);
  for (const int variable : function.variables) values_[variable] = box[variable];
  for (int i = 0; i < count_; ++i) {
    varies_[variables[i]] = 1;
    std::fill_n(derivatives(variables[i]), width_, kZero);
    derivatives(variables[i])[i] = kOne;
  }
  for (const int slot : function.operations) {
    const Node& node = tape_[slot];
    values_[slot] = enclose_slot(tape_, slot, values_);
    if (values_[slot].empty() || !values_[slot].bounded()) return false;
    if ((node.op == Op::quotient || is_unary(node.op)) &&
        !is_defined_on(node.op, values_[node.op == Op::quotient ? node.b : node.a], node.value))
      return false;
    tape_.for_each_operand(slot, [&](int operand) { varies_[slot] |= varies_[operand]; });
    if (varies_[slot] != 0 && !differentiate(slot)) return false;
  }
  return varies_[slot_] != 0;
}

// Gaussian elimination in intervals: if no pivot can be negative, none is for any matrix inside.
bool HessianEvaluator::is_convex() const {
  std::array<std::array<Interval, kMostVariables>, kMostVariables> matrix;
  for (int i = 0; i < count_; ++i) {
    for (int j = 0; j <= i; ++j) matrix[i][j] = curvature(i, j);
  }
  for (int k = 0; k < count_; ++k) {
    if (!(matrix[k][k].lo >= 0)) return false;
    for (int i = k + 1; i < count_; ++i) {
      if (matrix[i][k] == kZero) continue;
      if (matrix[k][k].lo == 0) return false;
      matrix[i][i] = matrix[i][i] - square(matrix[i][k]) / matrix[k][k];
      for (int j = k + 1; j < i; ++j)
        matrix[i][j] = matrix[i][j] - matrix[i][k] * matrix[j][k] / matrix[k][k];
    }
  }
  return true;
}

}  // namespace stackel
