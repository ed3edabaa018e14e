#pragma once

namespace stackel {

/// For the methods oa, quadratic-oa, lp-nlp and qp-nlp.
struct OuterApproxOptions {
  /// What solves the problem with fixed integers: a local NLP solver, cutting planes, or whichever suits it.
  enum class NlpSolver { automatic, local, cuts };

  NlpSolver nlp_solver = NlpSolver::automatic;
  bool active_only = true;      ///< give the master only the strongly active linearisations
  bool fractional_cuts = true;  ///< linearise at fractional nodes too
  bool general_cuts = true;     ///< add general cuts to a long search
  bool presolve = true;         ///< probe, shrink big-M coefficients and find perspective cuts
};

}  // namespace stackel
