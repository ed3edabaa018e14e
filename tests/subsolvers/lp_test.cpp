#include "subsolvers/lp/lp.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

#include "subsolvers/lp/simplex/pivoting_qp.h"

namespace stackel {
namespace {

class RandomLp {
 public:
  explicit RandomLp(unsigned seed) : engine_(seed) {}
  int whole(int least, int most) { return std::uniform_int_distribution(least, most)(engine_); }

  // Small whole numbers and rows through one point make most of these degenerate.
  LpData make(int columns, int rows) {
    LpData data;
    std::vector<double> centre;
    for (int j = 0; j < columns; ++j) {
      centre.push_back(whole(-3, 3));
      data.lower.push_back(whole(0, 4) == 0 ? -kInfinity : centre[j] - whole(0, 3));
      data.upper.push_back(whole(0, 3) == 0 ? kInfinity : centre[j] + whole(0, 3));
      data.cost.push_back(whole(0, 2) == 0 ? 0 : whole(-5, 5));
    }
    for (int i = 0; i < rows; ++i) {
      std::vector<int> indices;
      std::vector<double> values;
      double activity = whole(0, 2 * rows) == 0 ? whole(-20, 20) : 0;
      for (int k = whole(1, 4); k > 0; --k) {
        indices.push_back(whole(0, columns - 1));
        values.push_back(whole(-4, 4));
        activity += values.back() * centre[indices.back()];
      }
      const int kind = whole(0, 8);
      data.rows.add(indices, values, kind < 4 ? -kInfinity : activity - whole(0, 2),
                    kind > 4 ? kInfinity : activity);
    }
    return data;
  }

  void add_squares(LpData& data, int count) {
    for (; count > 0; --count) {
      const int first = whole(0, data.column_count() - 1);
      const int second = whole(0, data.column_count() - 1);
      const double a = whole(1, 3);
      const double b = whole(-2, 2);
      data.quadratic.insert(data.quadratic.end(),
                            {{first, first, a * a}, {first, second, 2 * a * b}, {second, second, b * b}});
    }
  }

 private:
  std::mt19937 engine_;
};

void expect_same_as_clp(Lp& lp) {
  Lp reference(LpEngine::clp);
  reference.load(lp.data());
  const LpStatus expected = reference.solve();
  const LpStatus status = lp.solve();
  ASSERT_NE(status, LpStatus::failed);
  ASSERT_EQ(status, expected);
  if (status != LpStatus::optimal) return;
  EXPECT_NEAR(lp.objective(), reference.objective(), 1e-6);
  EXPECT_NEAR(lp.safe_bound(), reference.objective(), 1e-6);
}

TEST(Lp, AgreesWithClpColdAndWarm) {
  Lp lp(LpEngine::dense);
  for (unsigned seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    RandomLp random(seed);
    const int columns = random.whole(1, 30);
    lp.load(random.make(columns, random.whole(1, 3 * columns)));
    expect_same_as_clp(lp);
    const int column = random.whole(0, columns - 1);
    lp.set_column_bounds(column, random.whole(-3, 0), random.whole(0, 3));
    expect_same_as_clp(lp);
    lp.set_cost(column, random.whole(-9, 9));
    expect_same_as_clp(lp);
    lp.add_row(std::vector{column, 0}, std::vector{1.0, 2.0}, -1, 4);
    expect_same_as_clp(lp);
    lp.remove_rows(std::vector{0, lp.row_count() - 1});
    expect_same_as_clp(lp);
  }
}

// Rows that stay slack leave the tableau, and new costs or bounds must bring them back.
TEST(Lp, AgreesWithClpWhileRowsSleepAndWake) {
  for (unsigned seed = 0; seed < 15; ++seed) {
    SCOPED_TRACE(seed);
    RandomLp random(seed);
    LpData data = random.make(25, 60);
    for (double& side : data.rows.lower) side -= random.whole(0, 20);
    for (double& side : data.rows.upper) side += random.whole(0, 20);
    Lp lp(LpEngine::dense);
    lp.load(data);
    for (int round = 0; round < 15; ++round) {
      for (int repeat = 0; repeat < 5; ++repeat) lp.solve();
      for (int k = 0; k < 5; ++k) lp.set_cost(random.whole(0, 24), random.whole(-9, 9));
      lp.set_column_bounds(random.whole(0, 24), round % 3 == 0 ? -kInfinity : random.whole(-5, 0), 4);
      lp.remove_rows(std::vector{random.whole(0, lp.row_count() - 1)});
      lp.add_row(std::vector{random.whole(0, 24), 3}, std::vector{1.0, 2.0}, -9, random.whole(0, 9));
      expect_same_as_clp(lp);
    }
  }
}

TEST(Lp, BoundSurvivesWildScaling) {
  int solved = 0;
  for (unsigned seed = 0; seed < 1000; ++seed) {
    SCOPED_TRACE(seed);
    RandomLp random(seed);
    const LpData data = random.make(8, 16);
    Lp plain(LpEngine::dense);
    plain.load(data);
    if (plain.solve() != LpStatus::optimal) continue;
    Lp scaled;
    std::vector<double> scales;
    for (int j = 0; j < 8; ++j) {
      scales.push_back(std::ldexp(1, random.whole(-12, 12)));
      scaled.add_column(data.lower[j] / scales[j], data.upper[j] / scales[j], data.cost[j] * scales[j]);
    }
    for (int i = 0; i < 16; ++i) {
      const double scale = std::ldexp(1, random.whole(-25, 25));
      std::vector<double> values(data.rows.values(i).begin(), data.rows.values(i).end());
      for (size_t k = 0; k < values.size(); ++k) values[k] *= scale * scales[data.rows.columns(i)[k]];
      scaled.add_row(data.rows.columns(i), values, data.rows.lower[i] * scale, data.rows.upper[i] * scale);
    }
    ASSERT_EQ(scaled.solve(), LpStatus::optimal);
    EXPECT_LE(scaled.safe_bound(), plain.objective() + 1e-9);
    EXPECT_NEAR(scaled.safe_bound(), plain.objective(), 1e-5);
    ++solved;
  }
  EXPECT_GT(solved, 300);
}

// The certified bound meets the objective of a feasible point, which proves it optimal.
TEST(Lp, ClosesTheGapOnSemidefiniteQps) {
  int solved = 0;
  for (unsigned seed = 0; seed < 1500; ++seed) {
    SCOPED_TRACE(seed);
    RandomLp random(seed);
    const int columns = random.whole(1, 25);
    LpData data = random.make(columns, random.whole(0, columns));
    random.add_squares(data, random.whole(1, 2 * columns));
    Lp lp(LpEngine::dense);
    lp.load(data);
    for (int round = 0; round < 3; ++round) {
      const LpStatus status = lp.solve();
      ASSERT_NE(status, LpStatus::failed);
      if (status == LpStatus::optimal) {
        EXPECT_NEAR(lp.safe_bound(), lp.objective(), 1e-6 * (1 + std::abs(lp.objective())));
        ++solved;
      } else if (status == LpStatus::unbounded) {
        std::vector<double> far(lp.primal().begin(), lp.primal().end());
        for (int j = 0; j < columns; ++j) far[j] += 1e3 * lp.ray()[j];
        EXPECT_LT(data.objective_at(far), lp.objective() - 1e-3);
      }
      lp.set_column_bounds(random.whole(0, columns - 1), random.whole(-2, 0), random.whole(0, 2));
    }
  }
  EXPECT_GT(solved, 1500);
}

TEST(Lp, PivotingAgreesWithTheActiveSetMethodAlongAPathOfChanges) {
  int claims = 0;
  for (unsigned seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    RandomLp random(seed);
    const int columns = random.whole(1, 15);
    LpData data = random.make(columns, random.whole(1, 2 * columns));
    random.add_squares(data, columns);
    for (int j = 0; j < columns; ++j) data.quadratic.push_back({j, j, 0.5});
    PivotingQp alone(data);
    Lp pivoting(LpEngine::pivoting);
    pivoting.load(data);
    for (int round = 0; round < 10; ++round) {
      Lp reference(LpEngine::dense);
      reference.load(data);
      const LpStatus expected = reference.solve();
      claims += alone.solve() == expected ? 1 : 0;
      ASSERT_EQ(pivoting.solve(), expected);
      for (int j = 0; j < columns && expected == LpStatus::optimal; ++j)
        EXPECT_NEAR(pivoting.primal()[j], reference.primal()[j], 1e-6);
      const int column = random.whole(0, columns - 1);
      const int row = random.whole(0, data.rows.size() - 1);
      pivoting.set_cost(column, data.cost[column] = random.whole(-30, 30));
      data.rows.lower[row] -= random.whole(0, 1);
      data.rows.upper[row] += random.whole(0, 5) == 0 ? kInfinity : 0;
      pivoting.set_row_bounds(row, data.rows.lower[row], data.rows.upper[row]);
    }
  }
  EXPECT_GT(claims, 2950);
}

TEST(Lp, CutsOffOnlyBelowTheOptimum) {
  for (const LpEngine engine : {LpEngine::dense, LpEngine::clp}) {
    Lp lp(engine);
    lp.add_column(0, kInfinity, 2);
    lp.add_column(0, kInfinity, 3);
    lp.add_row(std::vector{0, 1}, std::vector{1.0, 1.0}, 4, kInfinity);
    EXPECT_EQ(lp.solve(7.9), LpStatus::cut_off);
    EXPECT_GE(lp.safe_bound(), 7.9);
    ASSERT_EQ(lp.solve(8.1), LpStatus::optimal);
    EXPECT_NEAR(lp.row_duals()[0], 2, 1e-9);
    EXPECT_NEAR(lp.reduced_costs()[1], 1, 1e-9);
    EXPECT_NEAR(lp.probe(0, 0, 3, 10, kInfinity), 9, 1e-9);
    EXPECT_NEAR(lp.primal()[0], 4, 1e-9);
  }
}

TEST(Lp, StopsWhenTold) {
  for (const LpEngine engine : {LpEngine::dense, LpEngine::clp}) {
    Lp lp(engine);
    for (int j = 0; j < 200; ++j) lp.add_column(0, kInfinity, 2 + std::sin(j));
    for (int j = 1; j < 200; ++j) lp.add_row(std::vector{j - 1, j}, std::vector{1.0, 1.0}, 1, kInfinity);
    lp.set_stop_test([] { return true; });
    EXPECT_EQ(lp.solve(), LpStatus::failed);
    const double early_bound = lp.safe_bound();
    lp.set_stop_test({});
    ASSERT_EQ(lp.solve(), LpStatus::optimal);
    EXPECT_LE(early_bound, lp.objective());
  }
}

TEST(Lp, ProvesNothingFromNonFiniteCoefficients) {
  for (const double bad : {kInfinity, std::nan("")}) {
    Lp lp;
    lp.add_column(0, 1, 1);
    lp.add_column(0, 1, 1);
    lp.add_row(std::vector{0, 1}, std::vector{bad, 1.0}, 1, 2);
    EXPECT_EQ(lp.solve(), LpStatus::failed);
    EXPECT_LE(lp.safe_bound(), 0);
  }
}

// As when a search branches on free integers.
TEST(Lp, LetsFreeColumnsOfClpGainBounds) {
  for (unsigned seed = 0; seed < 400; ++seed) {
    SCOPED_TRACE(seed);
    RandomLp random(seed);
    LpData data = random.make(8, 6);
    std::ranges::fill(data.cost, 0);
    Lp lp(LpEngine::clp);
    lp.load(data);
    lp.solve();
    for (int j = 0; j < data.column_count(); ++j) {
      if (std::isfinite(data.lower[j]) && std::isfinite(data.upper[j])) continue;
      lp.set_column_bounds(j, -kInfinity, kInfinity);
      lp.solve();
      lp.set_column_bounds(j, random.whole(0, 3), kInfinity);
      expect_same_as_clp(lp);
    }
  }
}

// Along the edges, a linear form changes at the given rates, however far the point moves.
TEST(Lp, GivesTheConeOfAVertexWithEitherSolver) {
  int cones = 0;
  for (unsigned seed = 0; seed < 600; ++seed) {
    RandomLp random(seed);
    const LpData data = random.make(8, 10);
    Lp lp(seed % 2 == 0 ? LpEngine::clp : LpEngine::dense);
    lp.load(data);
    if (lp.solve() != LpStatus::optimal) continue;
    const std::span<const NonbasicVariable> edges = lp.nonbasic_variables();
    if (edges.empty()) continue;
    cones += seed % 2 == 0 ? 1 : 0;
    std::vector<double> point(8);
    for (double& value : point) value = random.whole(-9, 9);
    const std::vector<int> columns = {0, 3, 4, 7};
    const std::vector<double> values = {1, -2, 0.5, 3};
    std::vector<double> rates(edges.size());
    lp.add_rates(columns, values, rates);
    double value = sparse_dot(columns, values, lp.primal());
    for (size_t k = 0; k < edges.size(); ++k) {
      const int index = edges[k].index;
      value +=
          rates[k] * ((index < 8 ? point[index] : data.rows.activity(index - 8, point)) - edges[k].value);
    }
    EXPECT_NEAR(value, sparse_dot(columns, values, point), 1e-7) << seed;
  }
  EXPECT_GT(cones, 50);
}

}  // namespace
}  // namespace stackel
