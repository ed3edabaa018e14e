#include <gtest/gtest.h>
#include <mpfr.h>

#include "engine/random_formula.h"
#include "evaluate/relaxation.h"
#include "model/algebra.h"

namespace stackel {
namespace {

const std::vector<int> kVariables = {0, 1, 2};

/// An operation's value, correctly rounded in one direction. NaN where it is undefined.
double rounded(Op op, double a, double b, mpfr_rnd_t direction) {
  mpfr_t x;
  mpfr_t y;
  mpfr_inits2(53, x, y, static_cast<mpfr_ptr>(nullptr));
  mpfr_clear_flags();
  mpfr_set_d(x, a, MPFR_RNDN);
  mpfr_set_d(y, b, MPFR_RNDN);
  switch (op) {
    case Op::sum: mpfr_add(x, x, y, direction); break;
    case Op::product: mpfr_mul(x, x, y, direction); break;
    case Op::quotient: mpfr_div(x, x, y, direction); break;
    case Op::min: mpfr_min(x, x, y, direction); break;
    case Op::max: mpfr_max(x, x, y, direction); break;
    case Op::power: mpfr_pow(x, x, y, direction); break;
    case Op::exp: mpfr_exp(x, x, direction); break;
    case Op::log: mpfr_log(x, x, direction); break;
    case Op::sin: mpfr_sin(x, x, direction); break;
    case Op::cos: mpfr_cos(x, x, direction); break;
    case Op::tan: mpfr_tan(x, x, direction); break;
    case Op::atan: mpfr_atan(x, x, direction); break;
    case Op::tanh: mpfr_tanh(x, x, direction); break;
    case Op::xlogx:
      if (a == 0) break;
      mpfr_set_prec(y, 200);
      mpfr_log(y, x, MPFR_RNDN);
      mpfr_mul(x, x, y, direction);
      break;
    default: mpfr_abs(x, x, direction);
  }
  const double value = mpfr_divby0_p() != 0 ? std::nan("") : mpfr_get_d(x, direction);
  mpfr_clears(x, y, static_cast<mpfr_ptr>(nullptr));
  return value;
}

Interval reference(Op op, double a, double b) {
  return {rounded(op, a, b, MPFR_RNDD), rounded(op, a, b, MPFR_RNDU)};
}

TEST(Interval, EnclosesMpfrAndKeepsPreimages) {
  RandomFormulas random(1, 1);
  int checked = 0;
  for (int trial = 0; trial < 60000; ++trial) {
    const auto op = static_cast<Op>(static_cast<int>(Op::sum) + random.below(15));
    const Interval scale =
        Interval::point(random.below(4) == 0 ? std::pow(10.0, random.uniform(-200, 200)) : 1);
    const Interval a = random.range() * scale;
    const Interval b = op == Op::power ? Interval::point(random.exponent()) : random.range();
    const double at = random.inside(a);
    const Interval value = reference(op, at, random.inside(b));
    if (value.empty()) continue;
    ++checked;
    const Interval image =
        op == Op::sum ? a + b : (is_binary(op) ? enclose_binary(op, a, b) : enclose_unary(op, a, b.lo));
    ASSERT_TRUE(value.within(image)) << "trial " << trial;
    if (op == Op::product) {
      ASSERT_TRUE(factor_preimage(a, b, value).contains(at)) << "trial " << trial;
    } else if (is_unary(op)) {
      ASSERT_TRUE(preimage(op, a, value, b.lo).contains(at))
          << "operation " << static_cast<int>(op) << " at " << at << ", " << b.lo;
    }
  }
  EXPECT_GT(checked, 50000);
}

TEST(Interval, KeepsExactResultsExact) {
  EXPECT_EQ(Interval::point(2) * Interval::point(2.5) + Interval::point(-5), Interval::point(0));
  EXPECT_EQ(Interval::point(6) / Interval::point(3), Interval::point(2));
  EXPECT_EQ(enclose_unary(Op::power, {4, 9}, 0.5), (Interval{2, 3}));
  EXPECT_TRUE((datum(0.1) * Interval::point(3) - datum(0.3)).contains(0));
}

TEST(Interval, HandlesPolesAndOverflow) {
  EXPECT_EQ((Interval{1, 2} / Interval{0, 4}), (Interval{0.25, kInfinity}));
  EXPECT_TRUE(enclose_unary(Op::log, {-2, 0}).empty());
  EXPECT_FALSE(enclose_unary(Op::tan, {1, 2}).bounded());
  EXPECT_LT(enclose_unary(Op::exp, {800, 1000}).lo, kInfinity);
  EXPECT_EQ((Interval{0, 0} * Interval{}), Interval::point(0));
}

TEST(Derivatives, SymbolicTapeAndDifferencesAgree) {
  int checked = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    RandomFormulas random(seed, 3);
    const NodeId formula = random.formula(3, true);
    const std::vector<NodeId> partials = gradient(random.graph, formula, kVariables);
    const std::vector<double> point = {random.uniform(0.3, 2), random.uniform(0.3, 2),
                                       random.uniform(0.3, 2)};
    const Tape tape(random.graph, kVariables, {&formula, 1});
    const TapeFunction function = tape.function(tape.slot_of(formula));
    PointEvaluator evaluator(tape);
    evaluator.move_to(point);
    for (const int k : function.variables) {
      const auto difference = [&](NodeId of, double step) {
        std::vector<double> moved = point;
        moved[k] += step;
        const double ahead = value_at(random.graph, of, moved);
        moved[k] -= 2 * step;
        return (ahead - value_at(random.graph, of, moved)) / (2 * step);
      };
      const double slope = difference(formula, 1e-6);
      if (!(std::abs(slope - difference(formula, 1e-4)) < 1e-5 && std::abs(slope) < 1e3))
        continue;  // near a pole
      ++checked;
      ASSERT_NEAR(value_at(random.graph, partials[k], point), slope, 1e-4) << "seed " << seed;
      ASSERT_NEAR(evaluator.gradient(function)[k], slope, 1e-4) << "seed " << seed;
      for (const int j : function.variables) {
        const double bend = difference(partials[j], 1e-6);
        ASSERT_NEAR(evaluator.hessian_column(function, k)[j], bend, 1e-4 * (1 + std::abs(bend)))
            << "seed " << seed;
      }
    }
  }
  EXPECT_GT(checked, 1500);
}

/// A random problem with a point that is feasible by construction.
struct Sampled {
  explicit Sampled(unsigned seed) : random(seed, 3) {
    problem = {.graph = &random.graph, .objective = random.formula(3)};
    for (const int k : kVariables) {
      const bool integer = random.below(5) == 0;
      const Interval range =
          integer ? Interval{-1.0 * random.below(4), 1.0 * random.below(4)} : random.range();
      problem.unknowns.push_back({k, range.lo, range.hi, integer});
      point.push_back(integer ? std::round(random.inside(range)) : random.inside(range));
    }
    problem.rows = {{random.formula(2)}, {random.formula(3)}};
    const CompiledProblem unbounded(problem);
    BoxEvaluator values(unbounded.tape);
    values.move_to(point);
    for (int slot = 0; slot < unbounded.tape.size(); ++slot) {
      defined = defined && values.is_defined(slot) && values.range(slot).magnitude() < 1e9 &&
                values.range(slot).width() < 1e-9;
    }
    for (std::size_t i = 0; i < problem.rows.size(); ++i) {
      const Interval value = values.range(unbounded.rows[i].slot());
      problem.rows[i].lower = random.below(2) == 0 ? value.lo : -kInfinity;
      problem.rows[i].upper = value.hi + (random.below(2) == 0 ? 0 : random.uniform(0, 1));
    }
    objective = values.range(unbounded.objective.slot).hi;
  }

  RandomFormulas random;
  Problem problem;
  std::vector<double> point;
  double objective;
  bool defined = true;
};

void expect_rows_hold(const Relaxation& relaxation, const BoxEvaluator& values) {
  for (const Relaxation::Row& row : relaxation.rows()) {
    Interval activity = {0, 0};
    for (std::size_t k = 0; k < relaxation.indices(row).size(); ++k) {
      const Relaxation::Column& column = relaxation.columns()[relaxation.indices(row)[k]];
      activity =
          activity + Interval::point(relaxation.values(row)[k] / column.scale) * values.range(column.slot);
    }
    ASSERT_FALSE(intersect(activity, row.bounds).empty()) << "a row from slot " << row.origin;
  }
}

TEST(Relaxation, NeverCutsOffAFeasiblePoint) {
  int rows = 0;
  for (unsigned seed = 0; seed < 6000; ++seed) {
    SCOPED_TRACE(seed);
    Sampled sampled(seed);
    if (!sampled.defined) continue;
    const CompiledProblem problem(sampled.problem);
    Propagator propagator(problem);
    Region region;
    propagator.start(problem.box, region);
    ASSERT_TRUE(propagator.propagate(region, sampled.objective + sampled.random.below(2)));
    ASSERT_TRUE(propagator.contract(region, false));
    for (const int k : kVariables) ASSERT_TRUE(region.ranges[k].contains(sampled.point[k]));

    Relaxation relaxation(problem);
    relaxation.build(region.ranges, propagator);
    std::vector<double> solution;
    for (const Relaxation::Column& column : relaxation.columns())
      solution.push_back(column.bounds.clamp(sampled.random.uniform(-3, 3)));
    relaxation.separate(solution);
    BoxEvaluator values(problem.tape);
    values.move_to(sampled.point);
    ASSERT_NO_FATAL_FAILURE(expect_rows_hold(relaxation, values));
    rows += static_cast<int>(relaxation.rows().size());
  }
  EXPECT_GT(rows, 10000);
}

TEST(TaylorModels, EncloseVariablesThatMoveTogether) {
  int tighter = 0;
  for (unsigned seed = 0; seed < 5000; ++seed) {
    RandomFormulas random(seed, 3);
    const NodeId formula = random.formula(4);
    const Tape tape(random.graph, kVariables, {&formula, 1});
    TaylorEvaluator taylor(tape, 2);
    const double size = std::pow(10.0, random.uniform(-3, 0));
    const std::vector<double> symbols = {random.inside({-1, 1}), random.inside({-1, 1})};
    std::vector<Interval> box;
    std::vector<Interval> sample;
    for (const int k : kVariables) {
      box.push_back(Interval::point(random.uniform(-2, 3)));
      sample.push_back(box[k]);
      taylor.reset(k, box[k]);
      for (const int symbol : {0, 1}) {
        const double coefficient = size * random.uniform(-1, 1);
        taylor.add_symbol(k, symbol, coefficient);
        box[k] = box[k] + Interval::point(coefficient) * Interval{-1, 1};
        sample[k] = sample[k] + Interval::point(coefficient) * Interval::point(symbols[symbol]);
      }
    }
    const int slot = tape.slot_of(formula);
    BoxEvaluator evaluator(tape);
    evaluator.move_to(box, taylor);
    if (!evaluator.is_defined(slot)) continue;
    const Interval enclosure = evaluator.range(slot);
    evaluator.move_to(box);
    tighter += static_cast<int>(enclosure.width() < 0.5 * evaluator.range(slot).width());
    evaluator.move_to(sample);
    ASSERT_FALSE(intersect(enclosure, evaluator.range(slot)).empty()) << "seed " << seed;
  }
  EXPECT_GT(tighter, 500);
}

}  // namespace
}  // namespace stackel
