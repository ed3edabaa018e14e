#include "linear_bilevel/random_bilevel.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <sstream>

namespace stackel {
namespace {

int dot(const std::vector<int>& first, const std::vector<int>& second) {
  int sum = 0;
  for (size_t k = 0; k < first.size(); ++k) sum += first[k] * second[k];
  return sum;
}

// Steps the variables of the levels from `least` to `most` through their values. False after the last.
bool advance(const RandomBilevel& problem, int least, int most, std::vector<int>& point) {
  for (size_t k = 0; k < point.size(); ++k) {
    if (problem.levels[k] < least || problem.levels[k] > most) continue;
    if (++point[k] <= problem.uppers[k]) return true;
    point[k] = 0;
  }
  return false;
}

bool holds(const RandomBilevel& problem, int level, const std::vector<int>& point) {
  return std::all_of(problem.rows.begin(), problem.rows.end(), [&](const RandomBilevel::Row& row) {
    if (row.level != level) return true;
    const int activity = dot(row.coefficients, point);
    return activity >= row.lower && activity <= row.upper;
  });
}

}  // namespace

RandomBilevel RandomBilevel::general(unsigned seed) {
  std::mt19937 engine(seed);
  const auto whole = [&](int least, int most) { return std::uniform_int_distribution(least, most)(engine); };
  RandomBilevel problem;
  const int followers = whole(0, 3) == 0 ? 2 : 1;
  const bool binary = whole(0, 2) == 0;
  std::vector<int> inside;
  for (int level = 0; level <= followers; ++level) {
    for (int count = whole(1, followers == 2 ? 2 : 3); count > 0; --count) {
      problem.levels.push_back(level);
      problem.uppers.push_back(binary && level == 0 ? 1 : whole(1, 4));
      inside.push_back(whole(0, problem.uppers.back()));
    }
  }
  for (int level = 0; level <= followers; ++level) {
    const auto coefficients = [&] {
      std::vector<int> values;
      values.reserve(problem.levels.size());
      for (const int own : problem.levels)
        values.push_back(level == 0 || own == 0 || own == level ? whole(-6, 6) : 0);
      return values;
    };
    problem.costs.push_back(coefficients());
    for (int count = level == 0 ? whole(0, 2) : whole(1, 3); count > 0; --count) {
      const std::vector<int> values = coefficients();
      const int activity = dot(values, inside);
      const bool two_sided = whole(0, 5) == 0;
      problem.rows.push_back({values, two_sided ? activity - whole(0, 2) : -kNoLimit,
                              activity + whole(0, two_sided ? 1 : 7), level});
    }
  }
  return problem;
}

RandomBilevel RandomBilevel::interdiction(unsigned seed) {
  std::mt19937 engine(seed);
  const auto whole = [&](int least, int most) { return std::uniform_int_distribution(least, most)(engine); };
  const int items = whole(3, 5);
  const std::vector<int> zeros(2 * items, 0);
  RandomBilevel problem{zeros, std::vector<int>(2 * items, 1), {zeros, zeros}, {}};
  problem.rows = {
      {zeros, -kNoLimit, whole(3, 12), 0}, {zeros, -kNoLimit, whole(5, 20), 1}, {zeros, -kNoLimit, 15, 1}};
  for (int x = 0, y = items; x < items; ++x, ++y) {
    problem.levels[y] = 1;
    problem.uppers[y] = whole(0, 4) == 0 ? 2 : 1;
    problem.costs[1][y] = -whole(-1, 20);
    problem.costs[0][y] = seed % 2 == 0 ? -problem.costs[1][y] : whole(-5, 20);
    problem.rows[0].coefficients[x] = whole(1, 6);
    problem.rows[1].coefficients[y] = whole(1, 9);
    problem.rows[2].coefficients[y] = seed % 3 == 0 ? whole(-1, 9) : 0;
    const bool blocks_at_one = whole(0, 4) > 0;
    Row block{zeros, -kNoLimit, blocks_at_one ? problem.uppers[y] : 0, 1};
    block.coefficients[x] = blocks_at_one ? problem.uppers[y] : -problem.uppers[y];
    block.coefficients[y] = 1;
    problem.rows.push_back(block);
  }
  return problem;
}

std::string RandomBilevel::text(bool maximize, double row_scale) const {
  std::ostringstream out;
  out.precision(17);
  const auto sum = [&](const std::vector<int>& values, double scale) {
    out << "0";
    for (size_t k = 0; k < values.size(); ++k) {
      if (values[k] != 0) out << " + (" << values[k] * scale << ")*v" << k;
    }
  };
  for (int level = 0; level < static_cast<int>(costs.size()); ++level) {
    if (level > 0) out << "follower level" << level << " {\n";
    for (size_t k = 0; k < levels.size(); ++k) {
      if (levels[k] == level) out << "var v" << k << " integer >= 0, <= " << uppers[k] << ";\n";
    }
    out << (maximize ? "maximize" : "minimize") << " f" << level << ": ";
    sum(costs[level], maximize ? -1 : 1);
    out << ";\n";
    for (size_t i = 0; i < rows.size(); ++i) {
      if (rows[i].level != level) continue;
      out << "subject to c" << i << ": ";
      if (rows[i].lower > -kNoLimit) out << rows[i].lower * row_scale << " <= ";
      sum(rows[i].coefficients, row_scale);
      out << " <= " << rows[i].upper * row_scale << ";\n";
    }
    if (level > 0) out << "}\n";
  }
  return out.str();
}

double RandomBilevel::optimum_by_enumeration() const {
  const int followers = static_cast<int>(costs.size()) - 1;
  double best = std::numeric_limits<double>::infinity();
  std::vector<int> point(levels.size(), 0);
  do {
    std::vector<int> values(costs.size(), std::numeric_limits<int>::max());
    for (int level = 1; level <= followers; ++level) {
      do {
        if (holds(*this, level, point)) values[level] = std::min(values[level], dot(costs[level], point));
      } while (advance(*this, level, level, point));
    }
    do {
      bool feasible = dot(costs[0], point) < best;
      for (int level = 1; level <= followers && feasible; ++level) {
        feasible = dot(costs[level], point) == values[level] && holds(*this, level, point);
      }
      if (feasible && holds(*this, 0, point)) best = dot(costs[0], point);
    } while (advance(*this, 1, followers, point));
  } while (advance(*this, 0, 0, point));
  return best;
}

}  // namespace stackel
