#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "model/numbers.h"
#include "subsolvers/lp/sparse_rows.h"

namespace stackel {

// At least one of two columns rests at the given value, which is one of its bounds.
struct Complementarity {
  std::array<int, 2> columns;
  std::array<double, 2> values;

  STACKEL_FIELDS(columns, values)
};

// Whether two distances from the resting values are too large to count as complementary.
inline bool violates_complementarity(double first, double second) {
  return std::min(first, second) > 1e-9 || first * second > 1e-10;
}

// A linear or convex quadratic program with integer columns and complementarity pairs.
struct Milp : LpData {
  double constant = 0;
  std::vector<char> integer;
  std::vector<Complementarity> pairs;
  // By row, as `Row::exact`. It may end before the rows do.
  std::vector<char> exact;
  // By column, or empty. Columns of a higher priority are branched on first; pairs have priority 0.
  std::vector<int> priority;

  int add_column(double column_lower, double column_upper, double column_cost, bool is_integer) {
    lower.push_back(column_lower);
    upper.push_back(column_upper);
    cost.push_back(column_cost);
    integer.push_back(static_cast<char>(is_integer));
    return column_count() - 1;
  }
};

// lower <= values . x[columns] <= upper
struct Cut {
  std::vector<int> columns;
  std::vector<double> values;
  double lower = -kInfinity;
  double upper = kInfinity;

  void add(int column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }

  STACKEL_FIELDS(columns, values, lower, upper)
};

/// Equal for equal problems, whatever their priorities.
std::string milp_bytes(const Milp& milp);

/// Are its numbers finite, and its columns the problem's, each at most once?
bool is_cut_of(const Milp& milp, const Cut& cut);

// Whether the point violates the cut by clearly more than a solver's tolerances.
bool cuts_off(const Cut& cut, std::span<const double> point);

// The largest g such that all values are whole multiples of g, if they have few decimals; else 0.
double common_divisor(std::span<const double> values);

/// Makes the integers whole and the pairs complementary. Returns how much that moved, weighed by the costs.
double round_point(const Milp& milp, std::span<const double> point, std::vector<double>& rounded);

// The largest violation of a row or a bound.
double violation_at(const LpData& data, std::span<const double> point);

}  // namespace stackel
