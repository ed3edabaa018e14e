#pragma once

#include "lower_level/parametric/path.h"
#include "methods/hybrid/requirement.h"

namespace stackel {

/// The recourse of one exists block: finds it for a scenario, and proves that it exists for a whole box of
/// them. Points and boxes list the model's variables.
class Recourse {
 public:
  Recourse(const ModelData& model, Graph& graph, const Requirement& requirement, Budget& budget);

  /// Lowers the largest excess by a local solve from the recourse in `point`, and returns it; infinity if the
  /// equalities could not be met.
  double improve(std::vector<double>& point);
  /// After `improve`: the rate at which that excess changes with each of the model's variables.
  std::vector<double> sensitivities(const std::vector<double>& point);

  /// Lowers the equalities' squared residuals by a local solve, and returns the residuals; none if they are
  /// undefined or vanish.
  std::vector<double> approach(std::vector<double>& point);
  /// After `approach`: the rate at which their sum changes with each of the model's variables.
  std::vector<double> residual_sensitivities(const std::vector<double>& point);

  enum class Verdict { found, none, undecided };
  /// Searches globally for a recourse with no excess above `tolerance`, in any scenario within the share
  /// `doubt` of the point's.
  Verdict find(std::vector<double>& point, double doubt, double tolerance, double& excess);

  /// Moves the recourse in `point` to the analytic centre of the feasible ones nearby, where every limit has
  /// room. False, with the point unchanged, if it is not strictly feasible once the equalities are restored.
  bool centre(std::vector<double>& point, bool from_afar);
  /// How the recourse in `point` should follow the scenario.
  Response rule(const std::vector<double>& point, Tracking tracking);
  /// The recourse that a rule predicts for the scenario in `point`.
  void predict(const Response& rule, std::vector<double>& point) const;

  struct Proof {
    double ceiling = kInfinity;  // on the largest excess along the rule
    std::vector<double> blame;   // for each of the model's variables, how much its range adds to that
  };
  /// What following the rule guarantees throughout the box. Scenarios that break the conditions do not count.
  Proof prove(const Response& rule, const std::vector<Interval>& box, double tolerance);

 private:
  double ceiling_under_conditions(const Path& path, NodeId excess, const std::vector<Interval>& box,
                                  double tolerance);

  const ModelData& model_;
  Graph& graph_;
  const Requirement& requirement_;
  Budget& budget_;
  LowerLevel least_excess_;  // its last own variable bounds every excess
  LowerLevel least_residual_;
  LowerLevel central_;  // its rows are the excesses, and then the equalities
  LowerLevel limits_;   // the same without the objective, whose logarithms would slow every proof
  bool has_integers_;
};

}  // namespace stackel
