#pragma once

#include <optional>
#include <vector>

#include "methods/branch_cut/improving_steps.h"
#include "stackel/options.h"

namespace stackel {

/// Finds points and bounds beside the tree, from stand-alone MILPs, which HiGHS can take where they are
/// large. The *master* is the relaxation without the points that leave room for a known improving step. Its
/// optimum is a bound, and its point a choice of the leader, whose replies give a solution and more steps.
class LeaderSearch {
 public:
  /// All but the list must outlive the search.
  LeaderSearch(const Milp& relaxation, std::vector<LinearFollower*> followers, const Options& options,
               Budget& budget);

  /// Tries any point of the relaxation, for a run that may be stopped before its first LP is solved.
  void begin(Incumbent& incumbent);
  /// Takes about `work`, or less if that has not paid before, and goes on while its bound leads and rises.
  void run(Incumbent& incumbent, double tree_bound, double work);
  /// As in `Lp::work`, without the followers'.
  double work() const { return work_; }

 private:
  double work_with_followers() const;
  Query query_below(const Incumbent& incumbent) const;
  Outcome solve(Milp milp, const Query& query, double work);
  Milp master() const;
  std::vector<double> any_point();
  bool run_round(Incumbent& incumbent);
  bool try_choice(std::vector<double> point, Incumbent& incumbent, double work);
  Milp no_looser_than(std::span<const double> point) const;

  const Milp& relaxation_;
  std::vector<LinearFollower*> followers_;
  const Options& options_;
  Budget& budget_;
  std::vector<ImprovingSteps> steps_;
  double share_;  ///< of the work that it is offered
  double work_of_a_master_;
  double work_of_last_round_ = 0;
  double longest_run_ = 1;  ///< as a multiple of the work that it is offered
  bool is_spent_ = false;
  double work_ = 0;
};

}  // namespace stackel
