#include "evaluate/box_evaluator.h"

namespace stackel {
namespace {

/// A share such as x / (x + y) is 1 / (1 + y / x), which has no pole where both go to zero. This holds for a
/// numerator whose terms are among the denominator's, in one proportion, if neither it nor the rest is
/// negative.
Interval enclose_share(const Tape& tape, const Node& quotient, std::span<const Interval> ranges) {
  const Interval top = ranges[quotient.a];
  if (tape[quotient.b].op != Op::sum || top.lo < 0 || top.hi == 0) return {};
  const TapeTerm alone = {quotient.a, 1, {1, 1}};
  const bool is_sum = tape[quotient.a].op == Op::sum && tape[quotient.a].value == 0;
  std::span<const TapeTerm> wanted = is_sum ? tape.terms(quotient.a) : std::span(&alone, 1);
  Interval weight = Interval::none();
  Interval rest = datum(tape[quotient.b].value);
  for (const TapeTerm& term : tape.terms(quotient.b)) {
    if (ranges[term.slot].empty()) return {};
    if (wanted.empty() || term.slot != wanted[0].slot) {
      rest = rest + term.times(ranges[term.slot]);
      continue;
    }
    const Interval ratio = term.range / wanted[0].range;
    if (!weight.empty() && ratio != weight) return {};
    weight = ratio;
    wanted = wanted.subspan(1);
  }
  if (!wanted.empty() || weight.lo <= 0 || rest.lo < 0) return {};
  const Interval share = Interval{1, 1} / (weight + rest / top);
  return top.lo > 0 ? share : Interval{0, share.hi};
}

}  // namespace

Interval enclose_slot(const Tape& tape, int slot, std::span<const Interval> ranges) {
  const Node& node = tape[slot];
  if (node.op == Op::constant) return datum(node.value);
  if (node.op == Op::sum) {
    Interval total = datum(node.value);
    for (const TapeTerm& term : tape.terms(slot)) {
      if (ranges[term.slot].empty()) return Interval::none();
      total = total + term.times(ranges[term.slot]);
    }
    return total;
  }
  const Interval a = ranges[node.a];
  if (a.empty()) return a;
  if (is_unary(node.op)) return enclose_unary(node.op, a, node.value);
  if (ranges[node.b].empty()) return Interval::none();
  const Interval image = enclose_binary(node.op, a, ranges[node.b]);
  return node.op == Op::quotient ? intersect(image, enclose_share(tape, node, ranges)) : image;
}

BoxEvaluator::BoxEvaluator(const Tape& tape)
    : tape_(tape), ranges_(tape.size()), defined_(tape.size(), 1), adjoints_(tape.size()) {}

void BoxEvaluator::move_to(std::span<const Interval> box) {
  std::copy_n(box.begin(), tape_.variable_count(), ranges_.begin());
  evaluate();
}

void BoxEvaluator::move_to(std::span<const double> point) {
  std::transform(point.data(), point.data() + tape_.variable_count(), ranges_.begin(), Interval::point);
  evaluate();
}

void BoxEvaluator::move_to(std::span<const Interval> box, TaylorEvaluator& taylor) {
  std::copy_n(box.begin(), tape_.variable_count(), ranges_.begin());
  evaluate(&taylor);
}

void BoxEvaluator::evaluate(TaylorEvaluator* taylor) {
  for (int slot = tape_.variable_count(); slot < tape_.size(); ++slot) {
    const Node& node = tape_[slot];
    ranges_[slot] = enclose_slot(tape_, slot, ranges_);
    bool defined = !ranges_[slot].empty();
    tape_.for_each_operand(slot, [&](int operand) { defined = defined && is_defined(operand); });
    if (defined && (node.op == Op::quotient || is_unary(node.op))) {
      defined = is_defined_on(node.op, ranges_[node.op == Op::quotient ? node.b : node.a], node.value);
    }
    defined_[slot] = static_cast<char>(defined);
    if (taylor != nullptr && defined) ranges_[slot] = taylor->evaluate(slot, ranges_);
  }
}

std::span<const Interval> BoxEvaluator::gradient(const TapeFunction& function) {
  for (const int slot : function.variables) adjoints_[slot] = {0, 0};
  for (const int slot : function.operations) adjoints_[slot] = {0, 0};
  adjoints_[function.slot] = {1, 1};
  const auto add = [this](int slot, Interval amount) { adjoints_[slot] = adjoints_[slot] + amount; };
  for (auto slot = function.operations.rbegin(); slot != function.operations.rend(); ++slot) {
    const Node& node = tape_[*slot];
    const Interval adjoint = adjoints_[*slot];
    if (node.op == Op::sum) {
      for (const TapeTerm& term : tape_.terms(*slot)) add(term.slot, term.times(adjoint));
    } else if (node.op == Op::product) {
      add(node.a, adjoint * ranges_[node.b]);
      add(node.b, adjoint * ranges_[node.a]);
    } else if (node.op == Op::quotient) {
      const Interval share = adjoint / ranges_[node.b];
      add(node.a, share);
      add(node.b, -(share * ranges_[*slot]));
    } else if (is_binary(node.op)) {
      const Interval lead = node.op == Op::max ? ranges_[*slot - 1] : -ranges_[*slot - 1];
      const Interval weight = {lead.lo > 0 ? 1.0 : 0.0, lead.hi < 0 ? 0.0 : 1.0};
      add(node.a, adjoint * weight);
      add(node.b, adjoint * (Interval{1, 1} - weight));
    } else if (is_unary(node.op)) {
      add(node.a, adjoint * enclose_derivative(node.op, ranges_[node.a], ranges_[*slot], node.value));
    }
  }
  return adjoints_;
}

}  // namespace stackel
