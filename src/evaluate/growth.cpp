#include "evaluate/growth.h"

namespace stackel {

// Degrees are whole numbers, so they add and multiply exactly.
GrowthEvaluator::Form GrowthEvaluator::form_of(int slot, Interval size,
                                               std::span<const Interval> ranges) const {
  const Node& node = tape_[slot];
  Form form = {0, ranges[slot]};
  if (node.op == Op::sum) {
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
  } else if (node.op == Op::power && is_whole(node.value)) {
    form = {forms_[node.a].degree * node.value, enclose_unary(Op::power, forms_[node.a].factor, node.value)};
  }
  return form.degree == 0 || form.factor.empty() || std::abs(form.degree) > 1e6 ? Form{0, ranges[slot]}
                                                                                : form;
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
