#pragma once

#include <array>
#include <functional>
#include <optional>
#include <random>
#include <string>
#include <vector>

namespace stackel {

/// Small random nonlinear models in x, y and z, with a brute force that shares no code with the solver.
class RandomModel {
 public:
  enum class Kind { single_level, bilevel, semi_infinite, with_recourse };

  /// Ways to write the same problem differently.
  enum class Rewrite { none, maximise, bounds_as_rows, shifted, scaled_up, scaled_down, reordered, count };

  RandomModel(Kind kind, unsigned seed);

  std::string text(Rewrite rewrite) const;
  /// The objective of the best solution on a grid, if there is one. The optimum is no worse.
  std::optional<double> sampled_optimum() const;
  /// Is the point clearly not a solution? The follower's choice is judged by its objective.
  bool refutes(double x, double y) const;

 private:
  using Point = std::array<double, 3>;

  struct Formula {
    std::string text;  // in X, Y and Z
    std::function<double(const Point&)> value;
  };
  struct Range {
    int lo;
    int hi;
    bool integer;

    std::vector<double> grid(int steps) const;
  };

  int below(int count) { return static_cast<int>(random_() % count); }
  Formula factor(int variable);
  Formula polynomial(int variables, int terms);

  std::optional<double> best_reply(double x) const;
  /// The largest violation over a grid of scenarios, with the best recourse on a grid.
  double worst_violation(double x, int steps, double admission) const;

  Kind kind_;
  std::mt19937 random_;
  std::array<Range, 3> ranges_{};
  Formula objective_;
  Formula inner_;  // the follower's objective, or what must not be positive in any scenario
  std::optional<Formula> outer_row_;  // at most zero
  std::optional<Formula> inner_row_;  // at most zero: the follower's constraint, or the scenarios' condition
};

}  // namespace stackel
