// Rows are laid near a random anchor point, so that most models are feasible and most rows matter.

#include "random/generator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

namespace stackel::sample {
namespace {

using Scope = std::vector<int>;

enum class Shape { linear, convex_quadratic, quadratic, convex, nonconvex };

Scope operator+(Scope first, const Scope& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

class Generator {
 public:
  Generator(Kind kind, unsigned seed) : engine_(seed * 64 + static_cast<unsigned>(kind)) {}

  RandomModel nonconvex() {
    partly_undefined_ = one_in(4);
    model_.leader = level(between(2, 4), 30, {}, Shape::nonconvex, between(0, 3), one_in(2));
    finite_values_ = true;
    model_.leader.objective = formula(Shape::nonconvex, model_.leader.variables(), {});
    return model_;
  }

  RandomModel convex() {
    wide_ = one_in(4);
    const int count = wide_ ? between(7, 9) : between(2, 5);
    Level& leader = model_.leader =
        level(count, wide_ ? 95 : 55, {}, Shape::convex, between(1, 3), one_in(3));
    if (one_in(3)) add_switch(leader);
    leader.objective = formula(one_in(4) ? Shape::linear : Shape::convex, leader.variables(), {});
    return model_;
  }

  RandomModel linear(Shape objective) {
    const int continuous = objective == Shape::quadratic || one_in(3) ? 0 : between(1, 3);
    wide_ = continuous < 2 && one_in(2);
    const int integers = wide_ ? between(8, 11 - 2 * continuous) : between(2, 6 - continuous);
    model_.leader = linear_level(integers, continuous, {}, between(1, wide_ ? 5 : 4));
    model_.leader.objective = formula(objective, model_.leader.free, {});
    return model_;
  }

  RandomModel miqp() { return linear(one_in(4) ? Shape::quadratic : Shape::convex_quadratic); }

  RandomModel bilevel(Kind kind) {
    const bool nonlinear = kind == Kind::nonlinear_bilevel || kind == Kind::mixed_integer_bilevel;
    const int integers = kind == Kind::nonlinear_bilevel ? 0 : (kind == Kind::integer_follower ? 100 : 50);
    const Shape shape = nonlinear ? Shape::nonconvex : Shape::linear;
    wide_ = kind == Kind::integer_follower && one_in(3);
    const int choices = wide_ ? between(4, 5) : between(1, integers == 100 ? 3 : 2);
    model_.leader = level(choices, integers, {}, shape, 0, nonlinear && one_in(6));
    const Scope seen = model_.leader.variables();
    Scope all = seen;
    for (int count = kind == Kind::several_followers ? 2 : 1; count > 0; --count) {
      constexpr std::array kMixed = {Kind::convex_follower, Kind::convex_follower, Kind::integer_follower,
                                     Kind::mixed_integer_bilevel};
      const bool several = kind == Kind::several_followers;
      model_.followers.push_back(follower(several ? kMixed[between(0, 3)] : kind, seen, several ? 2 : 3));
      all = all + model_.followers.back().variables();
    }
    if (one_in(3)) model_.leader.rows.push_back(inequality(formula(shape, all, {})));
    const bool squares = kind == Kind::convex_follower && one_in(2);
    model_.leader.objective = formula(squares ? Shape::convex_quadratic : shape, all, {});
    return model_;
  }

  RandomModel semi_infinite(Kind kind) {
    model_.leader = level(between(1, 2), 25, {}, Shape::nonconvex, one_in(5) ? 1 : 0, one_in(8));
    const Scope design = model_.leader.variables();
    model_.leader.objective = formula(one_in(2) ? Shape::linear : Shape::nonconvex, design, {});
    for (int count = one_in(6) ? 2 : 1; count > 0; --count) {
      const bool recourse = kind == Kind::forall_exists;
      const bool conditions = kind == Kind::forall_where || (recourse && one_in(4));
      const Scope seen = conditions && !one_in(4) ? design : Scope{};
      Requirement requirement;
      requirement.scenarios = level(one_in(recourse ? 5 : 2) ? 2 : 1, 20, seen, Shape::nonconvex,
                                    conditions ? 1 : 0, conditions && one_in(5));
      const Scope known = design + requirement.scenarios.variables();
      if (recourse) requirement.recourse = level(1, 25, known, Shape::nonconvex, 0, one_in(3));
      const Scope own = recourse ? requirement.recourse.variables() : requirement.scenarios.variables();
      for (int rows = between(1, 2); rows > 0; --rows) {
        Row row = inequality(formula(Shape::nonconvex, own + Scope{pick(design)}, known));
        // Lifting the row over some scenarios at the anchor leaves designs on both sides of it.
        for (int trial = 0; trial < (recourse ? 2 : 8); ++trial) {
          Point other = anchor_;
          for (const int k : requirement.scenarios.variables())
            other[k] = between(model_.variables[k].lower, model_.variables[k].upper);
          row.body.constant -= std::max(0.0, std::ceil(4 * row.body.at(other)) / 4);
        }
        requirement.recourse.rows.push_back(row);
      }
      model_.requirements.push_back(requirement);
    }
    return model_;
  }

 private:
  int between(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }
  bool one_in(int count) { return between(1, count) == 1; }
  int pick(const Scope& scope) { return scope[engine_() % scope.size()]; }
  double sign() { return one_in(2) ? 1 : -1; }
  double size() { return one_in(3) ? between(1, 2) : between(1, 20) / 10.0; }

  int variable(bool integer) {
    const bool binary = integer && (wide_ ? !one_in(8) : one_in(3));
    const Variable added{binary ? 0 : -between(0, 2), binary ? 1 : between(1, 2), integer};
    model_.variables.push_back(added);
    const int parts = integer ? 1 : 4;
    anchor_.push_back(between(parts * added.lower, parts * added.upper) / static_cast<double>(parts));
    return static_cast<int>(anchor_.size()) - 1;
  }

  Factor factor(Function function, int first, const Scope& scope) {
    Factor made{function, {{first, function == Function::exp ? 0.5 : (function == Function::sin ? 2 : 1)}}};
    const int second = pick(scope);
    if (second != first && one_in(3)) made.entries.push_back({second, sign() / 2});
    if (function == Function::sqrt || function == Function::log || function == Function::reciprocal) {
      for (const Factor::Entry& entry : made.entries) {
        const Variable& range = model_.variables[entry.variable];
        made.offset -= std::min(entry.weight * range.lower, entry.weight * range.upper);
      }
      made.offset += function == Function::sqrt ? between(0, 1) : between(1, 2);
      const bool may_end = function == Function::sqrt || (function == Function::log && !finite_values_);
      if (partly_undefined_ && may_end) made.offset -= 1.3;
    } else if (function == Function::abs || one_in(3)) {
      made.offset = between(-4, 4) / 4.0;
    }
    return made;
  }

  Product term(Shape shape, int first, const Scope& scope) {
    using enum Function;
    const Factor plain{identity, {{first, 1}}};
    if (shape == Shape::linear) return {static_cast<double>(between(-6, 6)), {plain}};
    if (shape == Shape::convex_quadratic) return {between(0, 6) / 2.0, {factor(square, first, scope)}};
    if (shape == Shape::quadratic)
      return {between(-6, 6) / 2.0, {plain, factor(identity, pick(scope), scope)}};
    if (shape == Shape::convex) {
      constexpr std::array kConvex = {identity, square, square, square, exp, abs, sqrt, log, reciprocal};
      const Function function = kConvex[engine_() % kConvex.size()];
      return {(function == sqrt || function == log ? -1 : 1) * size(), {factor(function, first, scope)}};
    }
    constexpr std::array kAny = {identity, identity, identity, identity, identity, square, square,     square,
                                 cube,     sin,      exp,      abs,      sqrt,     log,    reciprocal, tanh};
    const double coefficient = sign();
    Product product{coefficient * size(), {factor(kAny[engine_() % kAny.size()], first, scope)}};
    if (one_in(3)) {
      const int second = pick(scope);
      product.factors.push_back(factor(kAny[engine_() % kAny.size()], second, scope));
    }
    return product;
  }

  /// A term for each of `own`, and some that bring in `seen`.
  Formula formula(Shape shape, const Scope& own, const Scope& seen) {
    const Scope all = own + seen;
    Formula sum;
    for (const int index : own) sum.products.push_back(term(shape, index, all));
    if (shape == Shape::nonconvex) {
      sum.products.push_back(term(shape, pick(seen.empty() ? own : seen), all));
      sum.products.back().factors.resize(1);
      sum.products.back().factors.push_back({Function::identity, {{pick(own), 1}}});
    } else {
      for (const int index : shape == Shape::linear ? seen : own) {
        sum.products.push_back(term(Shape::linear, index, all));
        if (shape == Shape::convex) sum.products.back().coefficient /= 2;
      }
    }
    return sum;
  }

  double at_anchor(const Formula& formula) const {
    const double value = formula.at(anchor_);
    return std::isfinite(value) ? std::ceil(4 * value) / 4 : 0;
  }

  Row inequality(Formula body) {
    body.constant = -at_anchor(body) - (one_in(12) ? -2 : between(0, 6) / 2.0);
    return {body};
  }

  /// Up to `count` free variables, of which `integer_share` percent are integer.
  Level level(int count, int integer_share, const Scope& seen, Shape shape, int rows, bool equality) {
    Level made;
    for (int k = 0; k < count; ++k) made.free.push_back(variable(between(1, 100) <= integer_share));
    complete(made, seen, shape, rows, equality);
    return made;
  }

  void complete(Level& level, const Scope& seen, Shape shape, int rows, bool equality) {
    if (equality) {
      const bool curved = shape == Shape::nonconvex;
      Formula value = formula(curved && !one_in(3) ? shape : Shape::linear, level.free, seen);
      for (Product& product : value.products) product.coefficient /= 2;
      constexpr std::array kInvertible = {Function::identity, Function::identity, Function::exp,
                                          Function::cube};
      // A cube root is infinitely steep at zero, where no grid of scenarios could follow it.
      const int choices =
          !curved ? 0 : (seen.empty() && model_.variables.size() == level.free.size() ? 3 : 2);
      Definition definition{variable(false), kInvertible[between(0, choices)], value};
      definition.value.constant = -at_anchor(definition.residual());
      level.definitions.push_back(definition);
    }
    for (; rows > 0; --rows)
      level.rows.push_back(inequality(formula(one_in(4) ? Shape::linear : shape, level.variables(), seen)));
  }

  Level linear_level(int integers, int continuous, const Scope& seen, int rows) {
    Level made{.quadratic = true};
    for (int k = 0; k < integers + continuous; ++k) made.free.push_back(variable(k < integers));
    complete(made, seen, Shape::linear, rows, false);
    if (made.free.size() > 1 && one_in(3)) {
      Formula body = formula(Shape::linear, made.free, seen);
      for (Product& product : body.products) product.coefficient = std::trunc(product.coefficient / 2);
      body.constant = -at_anchor(body);
      made.rows.push_back({body, true});
    }
    return made;
  }

  /// A binary that holds another variable at its lower bound, by a row with a needlessly large coefficient.
  void add_switch(Level& level) {
    const int held = pick(level.free);
    const int binary = variable(true);
    model_.variables[binary] = {0, 1, true};
    anchor_[binary] = 1;
    level.free.push_back(binary);
    const Product big{one_in(2) ? -4.0 : -100.0, {{Function::identity, {{binary, 1}}}}};
    const double lower = model_.variables[held].lower;
    level.rows.push_back({{-lower, {{1, {{Function::identity, {{held, 1}}}}}, big}}});
  }

  Level follower(Kind kind, const Scope& seen, int most) {
    Level made;
    Shape shape = Shape::nonconvex;
    if (kind == Kind::convex_follower) {
      const int count = between(1, most);
      made = linear_level(0, count, seen, between(1, most));
      shape = one_in(2) ? Shape::linear : Shape::convex_quadratic;
    } else if (kind == Kind::integer_follower) {
      const int continuous = !wide_ && one_in(4) ? 1 : 0;
      const int count = wide_ ? between(4, 5) : between(1, most);
      made = linear_level(count, continuous, seen, between(1, most));
      shape = Shape::linear;
    } else if (kind == Kind::nonlinear_bilevel && seen.size() == 1 && one_in(3)) {
      made = level(2, 0, seen, shape, 0, false);
    } else {  // rows and equalities, with one continuous degree of freedom at most
      const bool mixed = kind == Kind::mixed_integer_bilevel;
      made.free.push_back(variable(mixed));
      if (mixed && !one_in(3)) made.free.push_back(variable(one_in(2)));
      const int rows = between(0, 4) / 2;
      complete(made, seen, shape, rows, one_in(4));
    }
    made.objective = formula(shape, made.variables(), seen);
    return made;
  }

  std::mt19937 engine_;
  RandomModel model_;
  Point anchor_;
  bool partly_undefined_ = false;
  bool finite_values_ = false;  // an objective that falls without end has no optimum to compare
  bool wide_ = false;           // many variables, most of them binary, so that the trees grow
};

}  // namespace

RandomModel generate(Kind kind, unsigned seed) {
  Generator generator(kind, seed);
  switch (kind) {
    case Kind::nonconvex: return generator.nonconvex();
    case Kind::convex: return generator.convex();
    case Kind::milp: return generator.linear(Shape::linear);
    case Kind::miqp: return generator.miqp();
    case Kind::forall:
    case Kind::forall_where:
    case Kind::forall_exists: return generator.semi_infinite(kind);
    default: return generator.bilevel(kind);
  }
}

}  // namespace stackel::sample
