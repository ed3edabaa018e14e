#include "evaluate/ray_evaluator.h"

namespace stackel {
namespace {

using RayCoefficients = decltype(RayCourse::coefficients);

int sign_of_number(double value) { return value > 0 ? 1 : (value < 0 ? -1 : 0); }

RayCourse polynomial_course(const RayCoefficients& coefficients) {
  if (!std::ranges::all_of(coefficients, [](double value) { return std::isfinite(value); })) return {};
  RayCourse course{coefficients, true, true, true};
  for (const double coefficient : std::span(coefficients).subspan(1)) {
    course.never_rises = course.never_rises && coefficient <= 0;
    course.never_falls = course.never_falls && coefficient >= 0;
    if (coefficient != 0) course.escape = sign_of_number(coefficient);
  }
  return course;
}

/// `trend` is 1 if it never falls, -1 if it never rises, and 0 if nothing is known.
RayCourse monotone_course(double value, int trend, bool is_endless) {
  if (!std::isfinite(value)) return {};
  return {{value}, false, trend<0, trend> 0, is_endless ? trend : 0};
}

int trend_of(const RayCourse& course) { return course.never_falls ? 1 : (course.never_rises ? -1 : 0); }

/// The values that it may take.
Interval reach_of_course(const RayCourse& course) {
  const double start = course.coefficients[0];
  return {course.never_falls ? start : -kInfinity, course.never_rises ? start : kInfinity};
}

RayCourse sum_course(const Tape& tape, int slot, std::span<const RayCourse> courses, RayLevel level) {
  RayCoefficients total{tape[slot].value};
  RayCoefficients size{};
  std::vector<RayCourse> curves;
  bool is_linear = true;
  for (const TapeTerm& term : tape.terms(slot)) {
    const RayCourse& part = courses[term.slot];
    for (std::size_t k = 0; k < total.size(); ++k) {
      total[k] += term.coefficient * part.coefficients[k];
      size[k] += std::abs(term.coefficient * part.coefficients[k]);
    }
    is_linear = is_linear && (!part.moves() || tape[term.slot].op == Op::variable);
    if (!part.is_polynomial)
      curves.push_back(
          monotone_course(0, sign_of_number(term.coefficient) * trend_of(part), part.escape != 0));
  }
  for (std::size_t k = 1; k < total.size(); ++k) {
    if (size[k] == 0 || std::abs(total[k]) > level.share * size[k]) continue;
    if (!is_linear && !level.among_curves) return {{total[0]}};
    total[k] = 0;
  }
  const RayCourse polynomial = polynomial_course(total);
  if (curves.empty()) return polynomial;
  curves.push_back(polynomial);
  const bool rises = std::ranges::all_of(curves, &RayCourse::never_falls);
  const bool falls = std::ranges::all_of(curves, &RayCourse::never_rises);
  return monotone_course(total[0], rises ? 1 : (falls ? -1 : 0),
                         std::ranges::any_of(curves, &RayCourse::escape));
}

/// Beyond polynomials, factors that keep their signs and never shrink give such a product.
RayCourse product_course(const RayCourse& a, const RayCourse& b) {
  bool is_polynomial = a.is_polynomial && b.is_polynomial;
  RayCoefficients product{};
  for (std::size_t i = 0; i < product.size(); ++i) {
    for (std::size_t j = 0; j < product.size(); ++j) {
      if (a.coefficients[i] == 0 || b.coefficients[j] == 0) continue;
      is_polynomial = is_polynomial && i + j < product.size();
      if (i + j < product.size()) product[i + j] += a.coefficients[i] * b.coefficients[j];
    }
  }
  if (is_polynomial) return polynomial_course(product);
  const auto outward = [](const RayCourse& course) {
    const Interval reach = reach_of_course(course);
    return reach.lo > 0 ? 1 : (reach.hi < 0 ? -1 : 0);
  };
  const int trend = !a.moves() ? outward(a) * trend_of(b)
                               : (!b.moves() ? outward(b) * trend_of(a) : outward(a) * outward(b));
  return monotone_course(product[0], trend, a.escape != 0 || b.escape != 0);
}

RayCourse curve_course(Op op, double exponent, const RayCourse& operand) {
  if (op == Op::power && operand.is_polynomial && is_whole(exponent) && exponent > 0 &&
      exponent <= RayCourse::kHighestDegree) {
    RayCourse power = operand;
    for (int k = 1; k < exponent; ++k) power = product_course(power, operand);
    return power;
  }
  const double value = apply_op(op, operand.coefficients[0], exponent);
  if (!operand.moves()) return polynomial_course({value});
  const Interval reach = reach_of_course(operand);
  if (trend_of(operand) == 0 || !is_defined_on(op, reach, exponent)) return {};
  const Interval image = enclose_unary(op, reach, exponent);
  const Interval slope = enclose_derivative(op, reach, image, exponent);
  const int direction = slope.lo >= 0 ? 1 : (slope.hi <= 0 ? -1 : 0);
  return monotone_course(value, direction * trend_of(operand), operand.escape != 0 && !image.bounded());
}

/// Given the course of the operands' difference. One of them may stay ahead.
RayCourse extremum_course(Op op, const RayCourse& a, const RayCourse& b, const RayCourse& difference) {
  const Interval lead = op == Op::max ? reach_of_course(difference) : -reach_of_course(difference);
  return lead.lo >= 0 ? a : (lead.hi <= 0 ? b : RayCourse{});
}

/// Is the start's value, or its sign, lost in the rounding of a curve? So is 1 - tanh(50), and exp(-800).
bool is_lost(const Tape& tape, int slot, std::span<const RayCourse> courses, std::span<const char> lost,
             double level) {
  const Node& node = tape[slot];
  const auto start = [&](int k) { return courses[k].coefficients[0]; };
  const auto is_zero = [&](int k) { return start(k) == 0 && lost[k] == 0; };
  if (node.op == Op::constant || node.op == Op::variable) return false;
  if (node.op == Op::sum) {
    double size = 0;
    bool has_curve = false;
    for (const TapeTerm& term : tape.terms(slot)) {
      if (lost[term.slot] == 0) size += std::abs(term.coefficient * start(term.slot));
      has_curve = has_curve || (tape[term.slot].op != Op::variable && !is_zero(term.slot));
    }
    return has_curve && std::abs(start(slot)) <= level * size;
  }
  if (node.op == Op::min || node.op == Op::max) {
    const auto decides = [&](int k) { return lost[k] != 0 && std::abs(start(k) - start(slot)) <= level; };
    return decides(node.a) || decides(node.b);
  }
  if (is_zero(node.a) || (is_binary(node.op) && is_zero(node.b))) return false;
  if (is_binary(node.op)) return start(slot) == 0 || lost[node.a] != 0 || lost[node.b] != 0;
  return start(slot) == 0 || (lost[node.a] != 0 && apply_op(node.op, 0, node.value) == 0);
}

}  // namespace

std::vector<RayCourse> follow_ray(const Tape& tape, std::span<const double> from,
                                  std::span<const double> direction, RayLevel level) {
  std::vector<RayCourse> courses(tape.size());
  std::vector<char> lost(tape.size());
  const auto hides = [&](int factor, int other) {
    return lost[factor] != 0 && !courses[factor].moves() && courses[other].moves();
  };
  for (int slot = 0; slot < tape.size(); ++slot) {
    const Node& node = tape[slot];
    RayCourse& course = courses[slot];
    switch (node.op) {
      case Op::constant: course = polynomial_course({node.value}); break;
      case Op::variable: course = polynomial_course({from[slot], direction[slot]}); break;
      case Op::sum: course = sum_course(tape, slot, courses, level); break;
      case Op::product: course = product_course(courses[node.a], courses[node.b]); break;
      case Op::quotient:
        course = product_course(courses[node.a], curve_course(Op::power, -1, courses[node.b]));
        break;
      case Op::min:
      case Op::max:
        course = extremum_course(node.op, courses[node.a], courses[node.b], courses[slot - 1]);
        break;
      default: course = curve_course(node.op, node.value, courses[node.a]);
    }
    const bool multiplies = node.op == Op::product || node.op == Op::quotient;
    if (multiplies && (hides(node.a, node.b) || hides(node.b, node.a))) course = {{course.coefficients[0]}};
    lost[slot] = static_cast<char>(is_lost(tape, slot, courses, lost, level.share));
  }
  return courses;
}

}  // namespace stackel
