#pragma once

#include "methods/hybrid/adversary.h"
#include "methods/hybrid/margins.h"

namespace stackel {

/// What one scenario demands of the design: the requirement there, with its own copy of the recourse, unless
/// the design has made the scenario inadmissible.
struct ScenarioCut {
  std::vector<Unknown> copies;
  std::vector<double> start;    // a value for each copy
  Disjunction cases;            // the requirement comes first
  std::vector<Unknown> shared;  // the unknowns that it has in common with other cuts
  int endless = -1;             // a scenario variable that refutes every design by going far enough

  /// Appends its copies and its cases.
  void add_to(Problem& problem, std::vector<double>& start_point) const;
  /// Appends the shared unknowns, unless the problem has them.
  void share_with(Problem& problem, std::vector<double>& start_point) const;
};

/// The cut from an admissible scenario, valid for every design in `designs` (a box of the model's variables).
/// Each inequality must hold with its margin to spare.
///
/// Where the conditions depend on the design, the scenario is first moved inside them, and then follows the
/// design: along the worst case's tangent if the conditions are inequalities, and by a copy of the dependent
/// variables if some are equalities. Those copies are used only where the equalities are proved to have a
/// solution.
ScenarioCut make_scenario_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                              const std::vector<Interval>& designs, const Margins& margins);

/// A second cut, whose scenario moves only as its whole set is shifted, if the conditions depend on a design
/// variable that has no bound: far enough out, the least error in a tangent carries a scenario out of them.
std::optional<ScenarioCut> make_resting_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                                            const std::vector<Interval>& designs, const Margins& margins);

/// A second cut from a scenario without conditions or recourse, which follows the worst case's tangent as the
/// design moves. Where the worst case slides with the design, one of these does the work of many fixed
/// scenarios. Nothing if it does not slide, or if the requirement is linear in the design, which this cut
/// would not be.
std::optional<ScenarioCut> make_following_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                                              const std::vector<Interval>& designs, const Margins& margins);

/// A second cut from a scenario with recourse and without conditions, which follows a ridge as the design
/// moves. It stops at the bounds, so it is a scenario for every design, and a feasible one has a recourse
/// there.
std::optional<ScenarioCut> make_ridge_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                                          const Margins& margins);

}  // namespace stackel
