#pragma once

#include "evaluate/box_evaluator.h"
#include "evaluate/compiled_problem.h"
#include "evaluate/point_evaluator.h"
#include "evaluate/series_evaluator.h"
#include "search/budget.h"

namespace stackel {

/// Branch-and-bound on Taylor models of high order, for an objective in a few continuous variables that only
/// a box confines. It solves no LP, and loses nothing where large terms cancel. It is slow where the minimum
/// is a whole valley or lies on a kink, which the linear relaxations of `Spatial` handle well.
class SeriesSearch {
 public:
  /// Can it search the first `free_count` unknowns, with the others as parameters?
  static bool suits(const CompiledProblem& problem, int free_count);
  /// The problem must outlive the search.
  SeriesSearch(const CompiledProblem& problem, int free_count);

  /// `box` fixes the parameters. It heeds the query's absolute gap and its cutoff, which must be finite;
  /// `cutoff_share` is as in SpatialHints.
  void begin(std::span<const Interval> box, const Query& query, double cutoff_share);
  /// Goes on for at most so many boxes, and returns all that is known since `begin`.
  Outcome advance(std::int64_t boxes, Budget& budget);
  /// Would more boxes show nothing more?
  bool is_over() const;

 private:
  struct Box {
    std::array<Interval, MonomialBasis::kMostSymbols> ranges;
    double bound = -kInfinity;
    double error = kInfinity;  // of its parent's model
  };

  static bool comes_later(const Box& a, const Box& b) { return a.bound > b.bound; }
  double cutoff() const;
  void try_point(const MonomialBasis::BySymbol& values);
  bool is_noise(const Box& box, const SeriesEvaluator::Enclosure& enclosure);
  int variable_to_divide(const Box& box, const SeriesEvaluator::Enclosure& enclosure) const;
  void examine(Box box);

  const CompiledProblem& problem_;
  int free_count_;
  SeriesEvaluator series_;
  PointEvaluator points_;
  BoxEvaluator intervals_;
  Query query_;
  double cutoff_share_ = 0;
  std::vector<Box> queue_;
  std::vector<Interval> box_;
  std::vector<double> point_;
  Outcome best_;  // its bound is that of the closed boxes
  int undivided_ = 0;
};

}  // namespace stackel
