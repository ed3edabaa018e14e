#pragma once

#include <memory>
#include <span>
#include <vector>

#include "subsolvers/lp/lp.h"

class ClpSimplex;

namespace stackel {

// Clp's sparse simplex methods, kept in step with an `LpData`. Its statuses are claims, which `Lp` checks.
class ClpSolver {
 public:
  ClpSolver(const LpData& data, const std::function<bool()>& must_stop);
  ~ClpSolver();

  // `rows` are about to be removed from the data. All other changes are picked up by `solve`.
  void remove_rows(std::span<const int> rows);
  LpStatus solve(double cutoff);
  // A second attempt that seeks a feasible point first: Clp can take an unbounded LP for infeasible.
  LpStatus solve_in_two_phases();
  // Minimises the rows' total violation. If that is positive, its duals prove infeasibility.
  void minimise_violation(std::vector<double>& duals) const;
  double probe(int column, double lower, double upper, int pivots);

  // Of the last solve.
  int pivots() const;
  // By column, and then by the rows that it saw.
  std::vector<char> basic_variables() const;
  void read_primal(std::vector<double>& point) const;
  void read_duals(std::vector<double>& duals) const;
  void read_infeasibility_proof(std::vector<double>& duals) const;
  void read_ray(std::vector<double>& ray) const;

 private:
  class Basis;

  // Returns whether a cost changed.
  bool synchronise();
  void forget_work_areas();
  void run_primal();

  const LpData& data_;
  const std::function<bool()>& must_stop_;
  std::unique_ptr<ClpSimplex> model_;
  std::unique_ptr<Basis> optimum_;  // of the last solve, once a probe has left it
  bool solved_before_ = false;
};

}  // namespace stackel
