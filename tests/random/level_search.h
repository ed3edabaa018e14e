#pragma once

#include <functional>
#include <limits>

#include "random/random_model.h"

namespace stackel::sample {

inline constexpr double kHuge = std::numeric_limits<double>::infinity();
/// A row that is exceeded by no more than this is met exactly, but for rounding.
inline constexpr double kRounding = 1e-13;

/// A level's best choices, for given values of the levels above it.
struct Optima {
  double value = kHuge;  ///< attained by a feasible point, so the optimum is no worse
  std::vector<Point> points;
  bool certain = true;   ///< the points are optimal, or close to the only optimum
  bool exact = true;     ///< they are optimal up to rounding
  bool complete = true;  ///< there is no other optimum, and no other within the solver's tolerances
};

/// Brute force over one level of a model. Points hold the other levels' values too.
class LevelSearch {
 public:
  using Measure = std::function<double(const Point&)>;

  /// The grid has every integer value, and about `grid_size` points for the continuous variables.
  LevelSearch(const RandomModel& model, const Level& level, int grid_size);

  const Level& level() const { return level_; }
  bool all_integer() const { return continuous_.empty(); }

  /// Visits the grid until `visit` returns true, and says whether it did.
  bool any(Point point, const std::function<bool(const Point&)>& visit) const;
  /// The largest violation of a row or of a defined variable's bounds; negative if all have room.
  double excess(const Point& point) const;
  /// The same, with the definitions, the other bounds and integrality: for points from elsewhere.
  double violation(const Point& point) const;
  /// How much `measure` changes within a step of the grid: about twice what can hide between its points.
  double spread(const Point& point, const Measure& measure) const;
  /// Pattern search from a point of the grid, with the step halved so many times.
  Point refined(Point point, int halvings, const Measure& measure) const;
  /// Sets the defined variables.
  void define(Point& point) const;

  Optima optima(const Point& point) const;

 private:
  double width(int variable) const;
  void move(Point& point, int variable, double distance) const;
  double feasible_value(const Point& point) const;
  Optima enumerated(const Point& point) const;
  Optima sampled(const Point& point) const;

  const RandomModel& model_;
  const Level& level_;
  std::vector<int> continuous_;  // among the free variables
  int steps_ = 2;
};

}  // namespace stackel::sample
