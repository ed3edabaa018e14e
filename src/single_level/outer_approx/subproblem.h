#pragma once

#include <memory>
#include <span>
#include <vector>

#include "evaluate/compiled_problem.h"
#include "search/budget.h"
#include "single_level/outer_approx/cut_generator.h"
#include "stackel/options/outer_approx.h"
#include "subsolvers/lp/lp.h"
#include "subsolvers/nlp/local_nlp.h"

namespace stackel {

/// The continuous problem that is left when the integers are fixed, NLP(y), or relaxed.
///
/// A local solver proposes its minimum, or that of the feasibility problem F(y). The LP of the linearisations
/// there then proves a bound whatever the local solver did, and is refined by cutting planes until the bound
/// meets a feasible point. Its duals tell which linearisations are strongly active.
class Subproblem {
 public:
  Subproblem(const Problem& problem, const LiftedProblem& lifted, CutGenerator& generator,
             const OuterApproxOptions& options, const Query& query, Budget& budget);

  struct Solution {
    double bound = -kInfinity;
    double objective = kInfinity;  // of `point`
    std::vector<double> point;     // the unknowns of a feasible point, if one was found
    std::vector<double> last;      // the columns where the search ended
    std::vector<double> weights;   // the terms' multipliers there
    std::vector<Cut> cuts;         // what the master does not have yet and needs to know `bound`
    bool descends_freely = false;  // the objective falls without end along a ray that no term sees
  };

  /// Starts from the other's linearisations and basis.
  void learn_from(const Subproblem& other);
  double work() const { return lp_.work(); }

  /// Without integrality.
  Solution relax();
  /// With the integers as in `start`, which has a value for each column. Stops at `cutoff`.
  Solution fix(std::span<const double> start, double cutoff);
  /// The same to full precision, for the final point.
  Solution polish(std::span<const double> unknowns);

 private:
  struct Held {
    int term;
    bool exported;
  };

  void set_integers(std::span<const double> point);
  void descend(std::span<const double> start, Solution& solution);
  void minimise_infeasibility(std::span<double> point);
  void cut_until(double gap_share, double cutoff, int rounds, Solution& solution);
  bool cut_along_ray(Solution& solution);
  bool retreat(std::span<const double> point);
  void try_point(std::span<const double> columns, Solution& solution);
  void add_pending();
  void collect(Solution& solution);
  void drop_slack_cuts();

  const Problem& problem_;
  const LiftedProblem& lifted_;
  CutGenerator& generator_;
  const OuterApproxOptions& options_;
  Query query_;
  Budget& budget_;

  CompiledProblem compiled_;
  PointEvaluator evaluator_;
  Lp lp_;
  std::vector<Held> held_;  // the LP's rows after the MILP's
  std::vector<double> duals_;
  std::vector<Linearisation> pending_;
  std::vector<Interval> box_;
  std::vector<double> trial_;
  std::vector<double> previous_;
  int continuous_count_ = 0;
  std::unique_ptr<LocalNlp> local_;
  std::unique_ptr<LocalNlp> feasibility_;
  Graph feasibility_graph_;
};

}  // namespace stackel
