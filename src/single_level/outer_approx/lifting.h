#pragma once

#include <optional>
#include <vector>

#include "evaluate/interval.h"
#include "model/problem.h"
#include "search/budget.h"
#include "single_level/milp/milp.h"
#include "single_level/outer_approx/definitions.h"

namespace stackel {

struct LinearForm {
  std::vector<int> columns;
  std::vector<double> values;
  double constant = 0;

  double at(std::span<const double> point) const {
    double sum = constant;
    for (std::size_t k = 0; k < columns.size(); ++k) sum += values[k] * point[columns[k]];
    return sum;
  }
};

/// A column added to stand for `factor * formula`.
struct Epigraph {
  int column;
  NodeId formula;
  double factor;
};

/// column >= factor * op(argument), a convex curve.
struct CurveTerm : Epigraph {
  Op op;
  double exponent;
  LinearForm argument;
  Interval domain;
  bool on_lattice = false;  // the argument has one column, which is an integer
  // A binary column whose value `off` confines the argument to the thin range `when_off`, or -1.
  int indicator = -1;
  double off = 0;
  Interval when_off;
};

/// A convex problem as a MILP and a list of small convex terms that the MILP does not know. A linearisation
/// of each term is far tighter than one of their sum (Hijazi, Bonami and Ouorou 2014).
struct LiftedProblem {
  Graph graph;
  Milp milp;                        // its first columns are the problem's unknowns
  std::vector<Interval> box;        // of the unknowns; convexity is known only here
  std::vector<Epigraph> epigraphs;  // every added column
  std::vector<CurveTerm> curves;
  std::vector<Epigraph> general;    // terms that are no curve of a linear form
  std::vector<int> nonlinear_rows;  // the MILP's rows that stand for nonlinear ones; all are `<=`
  std::vector<Definition> definitions;
  bool infeasible = false;
  bool trusted = false;  // some convexity was assumed
};

inline constexpr int kObjectiveRow = -1;

struct Lifting {
  std::optional<LiftedProblem> problem;
  int unproved_row = kObjectiveRow;  // if there is no problem
};

/// The problem must have no disjunctions. With `trust`, inequalities and the objective are taken to be convex
/// where that cannot be proved. Once the budget is exhausted, less is proved.
Lifting lift(const Problem& problem, bool trust, Budget& budget);

}  // namespace stackel
