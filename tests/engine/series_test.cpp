#include <gtest/gtest.h>

#include <numeric>

#include "engine/random_formula.h"
#include "evaluate/growth.h"
#include "single_level/spatial/series_search.h"
#include "single_level/spatial/spatial.h"

namespace stackel {
namespace {

std::vector<int> first_variables(int count) {
  std::vector<int> variables(count);
  std::iota(variables.begin(), variables.end(), 0);
  return variables;
}

/// The enclosure at a point has the true value, so one over a box around it must meet it.
bool meets_value_at(const Tape& tape, int slot, Interval range, const std::vector<double>& point) {
  BoxEvaluator evaluator(tape);
  evaluator.move_to(point);
  return !evaluator.is_defined(slot) || !intersect(range, evaluator.range(slot)).empty();
}

TEST(Series, EnclosesRandomFormulas) {
  int sharper = 0;
  for (unsigned seed = 0; seed < 6000; ++seed) {
    const int symbols = 1 + static_cast<int>(seed % MonomialBasis::kMostSymbols);
    RandomFormulas random(seed, symbols + 1);
    const NodeId formula = random.formula(2 + static_cast<int>(seed % 3));
    const Tape tape(random.graph, first_variables(symbols + 1), {&formula, 1});
    const int slot = tape.slot_of(formula);
    std::vector<Interval> box(symbols + 1);
    std::ranges::generate(box, [&] { return random.range(); });
    const SeriesEvaluator::Enclosure enclosure =
        SeriesEvaluator(tape, symbols).enclose(tape.function(slot), box);
    std::vector<double> point(box.size());
    for (int trial = 0; trial < 12; ++trial) {
      std::ranges::transform(box, point.begin(), [&](Interval range) { return random.inside(range); });
      if (trial == 0 && !enclosure.range.empty())
        std::copy_n(enclosure.lowest.begin(), symbols, point.begin());
      ASSERT_TRUE(meets_value_at(tape, slot, enclosure.range, point)) << "seed " << seed;
    }
    BoxEvaluator plain(tape);
    plain.move_to(box);
    sharper += static_cast<int>(!enclosure.range.empty() && enclosure.range.lo > plain.range(slot).lo);
  }
  EXPECT_GT(sharper, 400);
}

TEST(Series, SearchAgreesWithTheSpatialOne) {
  int settled = 0;
  for (unsigned seed = 0; seed < 400; ++seed) {
    RandomFormulas random(seed, 2);
    const Interval a = random.range();
    const Interval b = random.range();
    const Problem problem{&random.graph, {{0, a.lo, a.hi + 1}, {1, b.lo, b.hi}}, random.formula(3)};
    const Query query{.cutoff = 1e6, .node_limit = 100};
    Budget budget;
    const Outcome spatial = Spatial(problem).solve(query, budget);
    const CompiledProblem compiled(problem);
    SeriesSearch search(compiled, 2);
    search.begin(compiled.box, query, 0);
    const Outcome series = search.advance(2000, budget);
    if (std::abs(spatial.objective) > 1e6) continue;
    const double rounding = 1e-9 * (1 + std::abs(spatial.objective));
    EXPECT_LE(series.bound, spatial.objective + rounding) << "seed " << seed;
    EXPECT_GE(series.objective, spatial.bound - rounding) << "seed " << seed;
    settled += static_cast<int>(series.status == Status::optimal);
  }
  EXPECT_GT(settled, 250);
}

TEST(Growth, EnclosesRandomFormulasOnHalfLines) {
  for (unsigned seed = 0; seed < 6000; ++seed) {
    RandomFormulas random(seed, 2);
    Graph& graph = random.graph;
    const NodeId exponential = graph.unary(Op::exp, random.formula(static_cast<int>(seed % 3)));
    const NodeId formula = graph.add(graph.product(random.formula(2), exponential), random.formula(1));
    const Tape tape(graph, first_variables(2), {&formula, 1});
    const int slot = tape.slot_of(formula);
    const double start = (seed % 2 == 0 ? 1 : -1) * random.uniform(0.1, 8);
    std::vector<Interval> ranges = {start > 0 ? Interval{start, kInfinity} : Interval{-kInfinity, start},
                                    random.range()};
    while (std::ssize(ranges) < tape.size()) ranges.push_back(enclose_slot(tape, std::ssize(ranges), ranges));
    if (is_empty(ranges)) continue;
    const Interval range = GrowthEvaluator(tape).enclose(tape.function(slot), 0, ranges);
    for (const double factor : {1.0, 1.1, 1.5, 3.0, 20.0})
      ASSERT_TRUE(meets_value_at(tape, slot, range, {factor * start, random.inside(ranges[1])}))
          << "seed " << seed;
  }
}

}  // namespace
}  // namespace stackel
