#pragma once

#include <random>
#include <string>
#include <vector>

namespace stackel {

// A small bilevel problem with whole data, and its optimum found without any of the solver's code.
struct RandomBilevel {
  struct Row {
    std::vector<int> coefficients;  // of all variables
    int lower;
    int upper;
    int level;
  };
  static constexpr int kNoLimit = 1000;

  std::vector<int> levels;              // by variable: 0 for the leader, else the follower's number
  std::vector<int> uppers;              // the lower bounds are zero
  std::vector<std::vector<int>> costs;  // by level, minimised
  std::vector<Row> rows;

  // The leader's rows involve the followers' variables too.
  static RandomBilevel general(unsigned seed);
  // Binaries of the leader block the items of a follower with packing rows.
  static RandomBilevel interdiction(unsigned seed);

  // `row_scale` multiplies the rows, which changes nothing but makes the data fractional.
  std::string text(bool maximize, double row_scale) const;
  // With every variable integer; infinite if there is no feasible point.
  double optimum_by_enumeration() const;
};

}  // namespace stackel
