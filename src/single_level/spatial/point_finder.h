#pragma once

#include "evaluate/point_evaluator.h"
#include "evaluate/propagator.h"
#include "search/budget.h"

namespace stackel {

/// Turns the points that a search meets into feasible ones, and keeps the best.
class PointFinder {
 public:
  explicit PointFinder(const CompiledProblem& problem);
  PointFinder(const PointFinder& other);

  /// Takes another finder's best point, if that is better.
  void adopt(std::span<const double> point, double objective);
  /// Forgets the best point. Later ones lie in `box` and below the query's cutoff.
  void reset(std::span<const Interval> box, const Query& query);

  /// Tries the point with its integers rounded. Returns whether it is the new best.
  bool check(std::span<const double> point);
  /// Runs a local solver from the point, with its integers rounded and one alternative of each disjunction
  /// chosen.
  enum class Choice { nearest, first };
  bool descend(std::span<const double> point, Budget& budget, Choice choice = Choice::nearest,
               int patience = 1);

  /// A direction from the best point along which the objective falls without end, or nothing. `relaxed` is
  /// the ray of a relaxation, if there is one.
  std::vector<double> endless_direction(std::span<const double> relaxed);

  double objective() const { return objective_; }
  const std::vector<double>& point() const { return best_; }

 private:
  void start_from(std::span<const double> point);
  void choose_rows(Choice choice = Choice::nearest);
  bool accept();
  void straighten(std::vector<double>& step);
  bool is_unbounded_along(std::span<const double> direction);

  const CompiledProblem& problem_;
  PointEvaluator evaluator_;
  int free_count_;  // of the continuous variables
  std::vector<Interval> box_;
  std::vector<Interval> fixed_box_;  // with the integers at their values in trial_
  std::vector<const TapeRow*> rows_;
  std::vector<double> trial_;
  std::vector<double> best_;
  std::vector<double> previous_;  // the best point before it, until their difference has been tried as a ray
  double objective_ = kInfinity;
  double cutoff_ = kInfinity;
  double tolerance_ = 0;
  bool is_top_level_ = false;
};

}  // namespace stackel
