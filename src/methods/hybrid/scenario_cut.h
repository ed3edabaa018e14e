#pragma once

#include "methods/hybrid/adversary.h"

namespace stackel {

/// What one scenario demands of the design: the requirement there, with its own copy of the recourse, unless
/// the design has made the scenario inadmissible.
struct ScenarioCut {
  std::vector<Unknown> copies;
  std::vector<double> start;  // a value for each copy
  Disjunction cases;          // the requirement comes first

  void add_to(Problem& problem, std::vector<double>& start_point) const;
};

/// The cut from an admissible scenario, valid for every design in `designs` (a box of the model's variables).
/// Each inequality must hold with `margin`, a variable of the graph, to spare.
///
/// Where the conditions depend on the design, the scenario is first moved inside them, and then follows the
/// design: along the worst case's tangent if the conditions are inequalities, and by a copy of the dependent
/// variables if some are equalities. Those copies are used only where the equalities are proved to have a
/// solution.
ScenarioCut make_scenario_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                              const std::vector<Interval>& designs, NodeId margin);

/// A second cut, whose scenario stays where it is, if the conditions depend on a design variable that has no
/// bound: far enough out, the least error in a tangent carries a scenario out of its conditions.
std::optional<ScenarioCut> make_resting_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                                            const std::vector<Interval>& designs, NodeId margin);

/// A second cut from a scenario without conditions or recourse, which follows the worst case's tangent as the
/// design moves. Where the worst case slides with the design, one of these does the work of many fixed
/// scenarios. Nothing if it does not slide, or if the requirement is linear in the design, which this cut
/// would not be.
std::optional<ScenarioCut> make_following_cut(Graph& graph, Adversary& adversary, const Finding& finding,
                                              const std::vector<Interval>& designs, NodeId margin);

}  // namespace stackel
