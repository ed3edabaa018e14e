#include "evaluate/growth.h"

namespace stackel {

namespace {

constexpr double kFastestGrowth = 64;

/// Such degrees add and multiply exactly.
bool is_simple(double degree) { return std::abs(degree) <= 1e6 && is_whole(1024 * degree); }

}  // namespace

// For a size s, s^k exp(-r s^d) falls wherever r d s^d >= k. So it is at most its value at the least size,
// which makes the exponential fall like s^-k at least, and its reciprocal rise like s^k.
GrowthEvaluator::Form GrowthEvaluator::exponential(const Form& exponent, Interval size) {
  if (exponent.degree <= 0 || exponent.factor.contains(0)) return {0, {}};
  const Interval least = Interval::point(size.lo);
  const Interval fall = Interval::point(enclose_unary(Op::abs, exponent.factor).lo) *
                        enclose_unary(Op::power, least, exponent.degree);
  const double degree = std::floor(std::min((Interval::point(exponent.degree) * fall).lo, kFastestGrowth));
  const double most =
      enclose_unary(Op::exp, Interval::point(degree) * enclose_unary(Op::log, least) - fall).hi;
  if (degree < 1 || !std::isfinite(most)) return {0, {}};
  const Interval factor = {0, std::max(most, 1e-300)};
  return exponent.factor.hi < 0 ? Form{-degree, factor} : Form{degree, Interval{1, 1} / factor};
}

GrowthEvaluator::Form GrowthEvaluator::form_of(int slot, Interval size,
                                               std::span<const Interval> ranges) const {
  const Node& node = tape_[slot];
  Form form = {0, ranges[slot]};
  if (node.op == Op::sum) {
    if (node.value == 0) form.degree = forms_[tape_.terms(slot)[0].slot].degree;
    for (const TapeTerm& term : tape_.terms(slot))
      form.degree = std::max(form.degree, forms_[term.slot].degree);
    form.factor = datum(node.value) * enclose_unary(Op::power, size, -form.degree);
    for (const TapeTerm& term : tape_.terms(slot)) {
      const Form& part = forms_[term.slot];
      form.factor =
          form.factor + term.times(part.factor) * enclose_unary(Op::power, size, part.degree - form.degree);
    }
  } else if (node.op == Op::product || node.op == Op::quotient) {
    const Form& a = forms_[node.a];
    const Form& b = forms_[node.b];
    form = {a.degree + (node.op == Op::product ? b.degree : -b.degree),
            enclose_binary(node.op, a.factor, b.factor)};
  } else if (node.op == Op::power && is_simple(node.value)) {
    form = {forms_[node.a].degree * node.value, enclose_unary(Op::power, forms_[node.a].factor, node.value)};
  } else if (node.op == Op::abs) {
    form = {forms_[node.a].degree, enclose_unary(Op::abs, forms_[node.a].factor)};
  } else if (node.op == Op::exp) {
    form = exponential(forms_[node.a], size);
  }
  const Interval common = intersect(form.factor, ranges[slot]);
  if (form.degree == 0 && !common.empty()) form.factor = common;
  return form.factor.empty() || !is_simple(form.degree) ? Form{0, ranges[slot]} : form;
}

Interval GrowthEvaluator::enclose(const TapeFunction& function, int variable,
                                  std::span<const Interval> ranges) {
  const Interval size = enclose_unary(Op::abs, ranges[variable]);
  for (const int slot : function.variables) forms_[slot] = {0, ranges[slot]};
  forms_[variable] = {1, Interval::point(ranges[variable].lo > 0 ? 1 : -1)};
  for (const int slot : function.operations) forms_[slot] = form_of(slot, size, ranges);
  const Form& form = forms_[function.slot];
  return form.factor * enclose_unary(Op::power, size, form.degree);
}

}  // namespace stackel
