#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "search/pseudocosts.h"
#include "single_level/milp/domain.h"
#include "subsolvers/lp/lp.h"

namespace stackel {

struct BoundChange {
  int column;
  double lower;
  double upper;

  STACKEL_FIELDS(column, lower, upper)
};

// A split of a node on an integer column (`object` is the column) or a pair (column count + its index).
struct Branching {
  int object = -1;
  std::array<BoundChange, 2> sides{};
  std::array<double, 2> distances{1, 1};  // what the pseudocosts are multiplied by
  double violation = 0;
  double score = 0;
  int first_side = 0;
};

// Finds what a point violates and chooses among it by reliability branching.
class Brancher {
 public:
  struct Observation {
    int object;
    int side;
    double rise;

    STACKEL_FIELDS(object, side, rise)
  };
  struct News {
    std::optional<Pseudocosts> pseudocosts;
    std::vector<Observation> notes;

    STACKEL_FIELDS(pseudocosts, notes)
  };

  Brancher(const Milp& milp, const NodeDomain& domain);

  // Collects the violated integralities and pairs of the highest priority. Returns whether there are any.
  // With a tolerance of zero, the pairs have none either.
  bool find_violations(std::span<const double> point, double integer_tolerance);
  // Unless the violations have a positive priority, replaces them by the unfixed integers that do.
  void prefer_unfixed(std::span<const double> point);
  // One of the violations. Those observed fewer than `reliability` times are tried out on the LP.
  Branching choose(Lp& lp, double cutoff, int reliability);
  // The violation that is nearest to being satisfied.
  Branching choose_for_dive() const;
  // Splits an integer column that is not fixed, although the point is integral.
  std::optional<Branching> split_unfixed(std::span<const double> point) const;
  // An undecided pair, preferably one that the unbounded ray from the point violates.
  std::optional<Branching> split_against_ray(std::span<const double> point,
                                             std::span<const double> ray) const;

  void observe(int object, int side, double distance, double rise);

  // All pseudocosts, for another brancher to start from.
  News table() const { return {pseudocosts_, {}}; }
  // For a lane: from now on it notes what it observes.
  void keep_notes() { takes_notes_ = true; }
  // Those since the last call.
  News take_notes();
  void hear(const News& news);

 private:
  int priority(int column) const { return milp_.priority.empty() ? 0 : milp_.priority[column]; }
  Branching on_column(int column, double value) const;
  Branching on_whole_column(int column, double value) const;
  Branching on_pair(int index, double first_distance, double second_distance) const;
  void rate(Branching& branching, std::array<double, 2> rises, double negligible) const;

  const Milp& milp_;
  const NodeDomain& domain_;
  std::vector<int> integers_;
  Pseudocosts pseudocosts_;
  bool takes_notes_ = false;
  std::vector<Observation> notes_;
  std::vector<Branching> candidates_;
};

}  // namespace stackel
