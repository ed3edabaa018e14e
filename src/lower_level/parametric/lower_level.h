#pragma once

#include "evaluate/box_evaluator.h"
#include "single_level/solve_globally.h"
#include "subsolvers/nlp/local_problem.h"

namespace stackel {

/// A problem that the levels above hand their values to: a follower, a search for scenarios, or recourse.
/// Its points list its own variables first, and then the parameters.
class LowerLevel {
 public:
  /// `own` holds only the level's own unknowns. Every other variable in its formulas is one of the model's,
  /// and becomes a parameter.
  LowerLevel(const ModelData& model, Problem own);

  const Problem& problem() const { return problem_; }
  const CompiledProblem& compiled() const { return compiled_; }
  int own_count() const { return own_count_; }
  int size() const { return static_cast<int>(problem_.unknowns.size()); }
  /// The graph's variable at a position.
  int variable(int position) const { return problem_.unknowns[position].index; }
  bool is_integer(int position) const { return problem_.unknowns[position].integer; }
  bool is_integer_parameter(int graph_variable) const;
  bool has_integers() const;
  bool has_equalities() const;

  /// The level's part of something indexed by the graph's variables. Own variables beyond its end get `T{}`.
  template <class T>
  std::vector<T> gather(const std::vector<T>& whole) const {
    std::vector<T> part(size());
    for (int k = 0; k < size(); ++k) {
      if (variable(k) < static_cast<int>(whole.size())) part[k] = whole[variable(k)];
    }
    return part;
  }
  /// Writes the own variables of a point back.
  void scatter(std::span<const double> point, std::vector<double>& whole) const;

  /// The own variables' bounds, with the parameters fixed as in `point`.
  std::vector<Interval> box_at(std::span<const double> point) const;

  Outcome solve(std::span<const Interval> box, const Query& query, Budget& budget,
                const SpatialHints& hints = {}) {
    return solver_.solve(box, query, budget, hints);
  }
  Spatial& spatial() { return solver_.spatial(); }

  /// Moves the point, within the box and with its integers kept, to the nearby local minimum at full
  /// precision. It stays as it is if that minimum is not found.
  void polish(std::span<const Interval> box, std::vector<double>& point, Budget& budget, bool descend = true);

  /// Encloses the objective at the point; empty where it is undefined.
  Interval value(std::span<const double> point);
  /// How much of the objective's value at the point verification puts down to rounding.
  double rounding(std::span<const double> point);
  /// How far each variable must move to make up for what verification puts down to rounding in the rows.
  std::vector<double> reach_of_rounding(std::span<const double> point);
  /// The largest violation of a row beyond what rounding errors, also in the point itself, can explain.
  double violation(std::span<const double> point);

  /// The problem as the local solvers see it, with the integers fixed as in `point`. It lasts until the next
  /// call.
  const LocalProblem& local(std::span<const Interval> box, std::span<const double> point);
  BoxEvaluator& intervals() { return intervals_; }

 private:
  int own_count_;
  Problem problem_;
  CompiledProblem compiled_;
  GlobalSolver solver_;
  PointEvaluator points_;
  BoxEvaluator intervals_;
  std::vector<const TapeRow*> rows_;
  std::vector<Interval> local_box_;
  std::optional<LocalProblem> local_;
};

}  // namespace stackel
