#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <vector>

#include "search/budget.h"
#include "subsolvers/lp/clp_solver.h"
#include "subsolvers/lp/lp_certificate.h"
#include "subsolvers/lp/simplex/dense_simplex.h"
#include "subsolvers/lp/simplex/pivoting_qp.h"
#include "subsolvers/lp/sparse_cone.h"

namespace stackel {

// Runs the solvers behind `Lp` and checks their claims.
struct Lp::State {
  explicit State(LpEngine chosen) : engine(chosen) {}

  // Which solver an automatic solve begins with.
  bool prefers_dense();
  LpStatus solve_dense(double cutoff);
  LpStatus solve_sparse(double cutoff);
  LpStatus solve_by_pivoting(double cutoff);
  // For a QP on which the dense solver failed: `infeasible` or `failed`. Clp's QP method can cycle on such a
  // problem where no stop test reaches it, so Clp sees only the linear part.
  LpStatus test_rows_sparsely();
  bool sparse_proof_holds();
  // Whether the point satisfies the rows, relative to the size of their terms.
  bool rows_hold(double tolerance) const;
  // Solves, and refines a point whose rows are visibly violated, as happens where their terms are large.
  LpStatus run_dense(double cutoff);
  LpStatus solve_all_rows(double cutoff);
  // Sets `is_accurate`, and wakes the rows that the point violates. Both return whether any row woke.
  bool check_rows();
  bool wake_all_rows();
  void rest_idle_rows();
  bool bound_is_tight() const { return objective - bound <= 1e-7 * (1 + std::abs(objective)); }
  bool is_stopped() const { return must_stop && must_stop(); }
  void count_sparse_work(int pivots) {
    work += 1e5 + (20.0 + pivots) * (10.0 * (data.rows.size() + data.column_count()) + data.rows.entries());
  }
  void discard_solvers() {
    dense_loaded = false;
    cone.reset();
    clp.reset();
    pivoting.reset();
  }

  LpEngine engine;
  LpData data;
  std::function<bool()> must_stop;
  Budget* budget = nullptr;
  unsigned eager_solves = 0;
  DenseSimplex dense{data, must_stop};
  bool dense_loaded = false;
  bool solved_densely = false;
  bool is_accurate = false;  // The dense solver's point meets the rows even in absolute terms.
  std::unique_ptr<ClpSolver> clp;
  std::unique_ptr<SparseCone> cone;  // of Clp's last vertex, once it has been asked for
  std::unique_ptr<PivotingQp> pivoting;
  int pivoting_credit = 10;  // It is given up once it fails too often.
  LpCertificate certificate;

  double work = 0;  // but for the tableau's
  double bound = -kInfinity;
  double objective = 0;
  std::vector<double> primal;
  std::vector<double> duals;
  std::vector<double> ray;
  std::vector<double> column_units;
  std::vector<NonbasicVariable> nonbasic;
  kernels::Vector rates;
};

}  // namespace stackel
