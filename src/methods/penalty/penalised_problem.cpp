#include "methods/penalty/penalised_problem.h"

#include <cmath>

namespace stackel {
namespace {

Milp relax(const Milp& milp, bool penalise_integers, bool with_objective, std::vector<int>& elastic_row) {
  Milp relaxed = milp;
  relaxed.pairs.clear();
  relaxed.constant = 0;
  if (!with_objective) relaxed.quadratic.clear();
  for (int j = 0; j < milp.column_count() && penalise_integers; ++j) {
    if (!milp.integer[j]) continue;
    relaxed.integer[j] = 0;
    relaxed.lower[j] = std::ceil(milp.lower[j] - 1e-9);
    relaxed.upper[j] = std::floor(milp.upper[j] + 1e-9);
    if (relaxed.upper[j] - relaxed.lower[j] <= 1) continue;
    const std::array columns = {j, relaxed.add_column(0, kInfinity, 0, false),
                                relaxed.add_column(0, kInfinity, 0, false)};
    elastic_row[j] = relaxed.rows.add(columns, std::array{1.0, 1.0, -1.0}, -kInfinity, kInfinity);
  }
  return relaxed;
}

}  // namespace

PenalisedProblem::PenalisedProblem(const Milp& milp, bool penalise_integers, bool with_objective)
    : milp_(milp),
      with_objective_(with_objective),
      elastic_row_(milp.column_count(), -1),
      tree_(relax(milp, penalise_integers, with_objective, elastic_row_),
            {.reliability = 1, .general_cuts = false}) {}

const Outcome& PenalisedProblem::solve(std::span<const Drive> drives, const Penalties& penalties, Query query,
                                       Budget& budget) {
  const Milp& relaxed = tree_.milp();
  costs_.assign(milp_.column_count(), 0);
  if (with_objective_) costs_ = milp_.cost;
  costs_.resize(relaxed.column_count(), penalties.integrality);
  double constant = with_objective_ ? milp_.constant : 0;
  for (int row = milp_.rows.size(); row < relaxed.rows.size(); ++row)
    tree_.set_row_bounds(row, -kInfinity, kInfinity);
  for (const Drive& drive : drives) {
    if (const int row = elastic_row_[drive.column]; row >= 0 && drive.pair < 0) {
      tree_.set_row_bounds(row, std::max(drive.lower, relaxed.rows.lower[row]),
                           std::min(drive.upper, relaxed.rows.upper[row]));
      continue;
    }
    const bool down = drive.upper <= relaxed.lower[drive.column];
    const double cost =
        (drive.pair < 0 ? penalties.integrality : penalties.complementarity) * (down ? 1 : -1);
    costs_[drive.column] += cost;
    constant -= cost * (down ? drive.upper : drive.lower);
  }
  for (int j = 0; j < relaxed.column_count(); ++j) tree_.set_cost(j, costs_[j]);
  const double cutoff = query.cutoff;
  query.cutoff -= constant;
  ++budget.counts.subproblems;
  outcome_ = tree_.solve(query, budget);
  outcome_.objective += constant;
  outcome_.bound += constant;
  if (outcome_.status == Status::infeasible) outcome_.bound = std::max(outcome_.bound, cutoff);
  return outcome_;
}

}  // namespace stackel
