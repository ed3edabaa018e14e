// General cuts, each held against the most that its left side can be at a point of the problem.

#include "single_level/milp/cuts/general_cuts.h"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "single_level/milp/cuts/separators.h"
#include "single_level/milp/tree.h"
#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

unsigned seed_count() {
  const char* factor = std::getenv("STACKEL_SEEDS");
  return 300 * (factor != nullptr ? std::atoi(factor) : 1);
}

/// A dozen columns of every kind, and short rows that hold at a hidden point.
class RandomMilp {
 public:
  explicit RandomMilp(unsigned seed) : engine_(seed) {
    for (int j = 0; j < 12; ++j) add_column(j < 8 || seed % 3 == 0);
    for (int rows = whole(4, 10) / (1 + seed % 2); rows > 0; --rows) add_row();
    for (int rows = 10 * static_cast<int>(seed % 2); rows > 0; --rows) add_conflict();
  }

  /// The same problem with each row multiplied by a number from 1e-9 to 1e9.
  Milp in_other_units() {
    Milp other = milp;
    other.rows.clear();
    for (int row = 0; row < milp.rows.size(); ++row) {
      const double unit = std::pow(10.0, whole(-18, 18) / 2.0);
      std::vector<double> values;
      for (const double value : milp.rows.values(row)) values.push_back(unit * value);
      other.rows.add(milp.rows.columns(row), values, unit * milp.rows.lower[row],
                     unit * milp.rows.upper[row]);
    }
    return other;
  }

  Milp milp;

 private:
  int whole(int least, int most) { return std::uniform_int_distribution(least, most)(engine_); }

  void add_column(bool integer) {
    const int lower = whole(0, 3) == 0 ? whole(-3, 2) : 0;
    const int width = whole(0, 3) == 0 ? whole(0, 4) : 1;
    hidden_.push_back(lower + whole(0, width) * whole(0, 1));
    const int j = milp.add_column(lower, lower + width, whole(-9, 3), integer);
    if (whole(0, 9) > 0) return;
    const double one = 1;
    milp.rows.add({&j, 1}, {&one, 1}, lower, lower + width);
    milp.upper[j] = kInfinity;
    if (whole(0, 1) == 0) milp.lower[j] = -kInfinity;
  }

  void add_row() {
    const int largest = std::array{1, 1, 9, 40}[whole(0, 3)];
    Cut row;
    for (int j = whole(0, 4); j < milp.column_count(); j += whole(1, largest == 1 ? 7 : 4))
      row.add(j, whole(1, largest) * (whole(0, 4) == 0 ? -1 : 1) * (whole(0, 30) == 0 ? 100 : 1));
    const double activity = sparse_dot(row.columns, row.values, hidden_);
    const double upper = activity + whole(0, 2 * largest) / 2.0;
    const int kind = whole(0, 9);
    milp.rows.add(row.columns, row.values, kind < 2 ? activity : -kInfinity, kind == 0 ? activity : upper);
  }

  /// Two of the first columns exclude each other, unless a last column that can be negative makes room.
  void add_conflict() {
    const int first = whole(0, 4);
    Cut row{{first, (first + whole(1, 4)) % 5}, {1, 1}};
    if (whole(0, 3) == 0) row.add(whole(8, 11), 1);
    milp.rows.add(row.columns, row.values, -kInfinity,
                  std::max(1.0, sparse_dot(row.columns, row.values, hidden_)));
  }

  std::mt19937 engine_;
  std::vector<double> hidden_;
};

/// Searches the problem, without general cuts, for the point that violates each side most.
void expect_valid(const Cut& cut, Milp milp) {
  for (const double sign : {1, -1}) {
    const double side = sign > 0 ? cut.upper : cut.lower;
    if (std::isinf(side)) continue;
    milp.cost.assign(milp.cost.size(), 0);
    for (size_t k = 0; k < cut.columns.size(); ++k) milp.cost[cut.columns[k]] = -sign * cut.values[k];
    Budget budget;
    Tree tree(milp, {.general_cuts = false});
    const Outcome& worst = tree.solve({.abs_gap = 1e-9, .rel_gap = 0, .feas_tol = 1e-9}, budget);
    ASSERT_TRUE(worst.has_point());
    EXPECT_LE(-worst.objective, sign * side + 1e-8 * (1 + std::abs(side)));
  }
}

/// Checks the cuts that remove the relaxation's optimum, and returns how many there are.
int check_separator(const Milp& milp, const std::function<void(const Separation&, Lp&)>& separate) {
  Lp lp;
  lp.load(milp);
  EXPECT_EQ(lp.solve(), LpStatus::optimal);
  int violated = 0;
  const auto check = [&](const LinearSum& sum) {
    const std::optional<Cut> cut = to_cut(sum, milp, 1e-6);
    if (!cut) return;
    expect_valid(*cut, milp);
    violated += cuts_off(*cut, lp.primal()) ? 1 : 0;
  };
  separate({milp, milp.rows.size(), lp.primal(), check}, lp);
  return violated;
}

void expect_valid_cuts_from(const std::function<void(const Separation&, Lp&)>& separate) {
  unsigned violated = 0;
  for (unsigned seed = 0; seed < seed_count(); ++seed) {
    SCOPED_TRACE(seed);
    violated += check_separator(RandomMilp(seed).milp, separate);
  }
  EXPECT_GT(violated, seed_count() / 20);
}

TEST(GeneralCuts, RoundingsAreValid) {
  expect_valid_cuts_from([](const Separation& separation, Lp&) { separate_roundings(separation); });
}

TEST(GeneralCuts, GomoryCutsAreValid) { expect_valid_cuts_from(separate_gomory); }

TEST(GeneralCuts, CoversAreValid) {
  expect_valid_cuts_from([](const Separation& separation, Lp&) { separate_covers(separation); });
}

TEST(GeneralCuts, CliquesAreValid) {
  expect_valid_cuts_from([](const Separation& separation, Lp&) { separate_cliques(separation); });
}

TEST(GeneralCuts, ImplicationsAreValid) {
  expect_valid_cuts_from([](const Separation& separation, Lp&) { separate_implications(separation); });
}

TEST(GeneralCuts, RoundsAreValidAndAsStrongInAnyUnits) {
  unsigned cuts = 0;
  unsigned equally_strong = 0;
  for (unsigned seed = 0; seed < seed_count(); ++seed) {
    SCOPED_TRACE(seed);
    RandomMilp random(seed);
    Budget budget;
    const GeneralCuts plain = find_general_cuts(random.milp, random.milp.rows.size(), budget);
    const GeneralCuts scaled = find_general_cuts(random.in_other_units(), random.milp.rows.size(), budget);
    for (const Cut& cut : plain.cuts) expect_valid(cut, random.milp);
    for (const Cut& cut : scaled.cuts) expect_valid(cut, random.milp);
    cuts += scaled.cuts.size();
    equally_strong += std::abs(plain.objective - scaled.objective) < 1e-3 ? 1 : 0;
  }
  EXPECT_GT(cuts, seed_count());
  EXPECT_GT(equally_strong, 0.8 * seed_count());
}

// In doubles 0.1 + 0.2 exceeds 0.3, but the author means both to fit.
TEST(GeneralCuts, KeepAPointThatOnlyTheRoundingOfDataExcludes) {
  Milp milp;
  for (const double gain : {1.0, 2.0, 2.9}) milp.add_column(0, 1, -gain, true);
  milp.rows.add(std::array{0, 1, 2}, std::array{0.1, 0.2, 0.07 * std::sqrt(10)}, -kInfinity, 0.3);
  Budget budget;
  const GeneralCuts found = find_general_cuts(milp, 1, budget);
  EXPECT_FALSE(found.cuts.empty());
  for (const Cut& cut : found.cuts) EXPECT_FALSE(cuts_off(cut, std::array{1.0, 1.0, 0.0}));
}

// One has rows like cliques but for a negative column, and the other a row of huge numbers.
TEST(GeneralCuts, KeepTheOptimaOfLongSearches) {
  for (const auto& [name, optimum] : {std::pair{"soft_conflicts", 201}, std::pair{"huge_row", 363}}) {
    for (const bool eager : {false, true}) {
      const std::string path = STACKEL_SOURCE_DIR "/tests/milp/models/" + std::string(name) + ".mod";
      const Result result = read(path).solve({.threads = 1, .eager = eager});
      EXPECT_EQ(result.status, Status::optimal) << name;
      EXPECT_NEAR(result.objective.value_or(0), optimum, 1e-6) << name;
    }
  }
}

}  // namespace
}  // namespace stackel
