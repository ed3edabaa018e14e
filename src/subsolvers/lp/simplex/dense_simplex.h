#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "subsolvers/lp/lp.h"
#include "subsolvers/lp/simplex/hessian.h"
#include "subsolvers/lp/simplex/tableau.h"

namespace stackel {

// Dual and primal simplex methods, and an active-set method for convex QPs, on one dense tableau. Any basis
// is a valid start: costs that are not dual feasible are shifted while the dual method runs, and the primal
// method finishes. Its statuses are claims, which `Lp` checks.
class DenseSimplex {
 public:
  // `must_stop` may be empty.
  DenseSimplex(const LpData& data, const std::function<bool()>& must_stop)
      : data_(data), must_stop_(must_stop) {}

  void load();
  void rebuild();
  void quadratic_changed() {
    quadratic_.load(data_);
    costs_stale_ = true;
  }
  void costs_changed() { costs_stale_ = true; }
  // Tolerances refer to the largest cost, which can hide the smallest. With `fine` they refer to `cost_unit`.
  void use_fine_costs(bool fine) {
    costs_stale_ = costs_stale_ || fine != fine_costs_;
    fine_costs_ = fine;
  }
  Tableau& tableau() { return tableau_; }
  const Tableau& tableau() const { return tableau_; }

  LpStatus solve(double cutoff);
  // The rise of the objective after a few dual pivots under other bounds, at most about `room`.
  double probe(int column, double lower, double upper, int pivots, double room);
  // After an `infeasible` that could not be proved: accepts the violation if it is tiny.
  bool tolerate_violation();

  void read_primal(std::vector<double>& point) const;
  void read_duals(std::vector<double>& duals) const;
  void read_infeasibility_proof(std::vector<double>& duals) const;
  void read_ray(std::vector<double>& ray) const;
  // The size of a significant multiplier, in the two kinds of duals.
  double cost_unit() const;
  double proof_unit() const;

 private:
  using Variable = Tableau::Variable;
  struct Breakpoint {
    int slot;
    double ratio;
    double size;
  };
  struct Blocker {
    int row;  // -1 if no basic variable blocks
    double step;
    double bound;
  };

  static constexpr double kDualTolerance = 2e-11;
  static constexpr double kPivotTolerance = 1e-9;
  static constexpr double kSmallestPivot = 1e-12;
  static constexpr int kStallLength = 30;

  Variable& in_slot(int slot) { return tableau_.variables[tableau_.nonbasic[slot]]; }
  Variable& in_row(int row) { return tableau_.variables[tableau_.basic[row]]; }
  bool is_quadratic() const { return !data_.quadratic.empty(); }
  bool spend_pivot() {
    return --pivots_left_ >= 0 && (pivots_left_ % 32 != 0 || !must_stop_ || !must_stop_());
  }
  double random_fraction();
  void compute_reduced_costs();
  double scaled_objective();
  bool is_primal_feasible();
  void place_nonbasic(bool follow_costs);

  // dual_simplex.cpp
  LpStatus run_dual(double scaled_cutoff);
  void note_violation(int row);
  void note_freedom(int slot);
  int choose_leaving_row();
  int choose_entering_slot(int row, double direction, double violation);
  void collect_breakpoints(int row, double direction, double smallest_pivot);
  void perturb_costs();

  // primal_simplex.cpp
  LpStatus run_primal();
  int choose_improving_slot(bool stalled);
  void update_reference_weights(int row, int slot);
  Blocker find_blocker(double longest_step);

  // quadratic_simplex.cpp
  LpStatus run_active_set();
  bool choose_free_slots(bool stalled);
  void weigh_by_steepest_edge();
  void factor_reduced_hessian();
  double* factor_row(size_t index) { return &factor_[index * tableau_.stride]; }
  double compute_free_direction();
  bool take_free_step(double longest_step);

  const LpData& data_;
  const std::function<bool()>& must_stop_;
  Tableau tableau_;
  Hessian quadratic_;
  double cost_scale_ = 1;
  double least_cost_ = 0;  // of the scaled costs that are not zero
  double largest_cost_ = 0;
  double largest_curvature_ = 0;
  bool fine_costs_ = false;
  bool costs_stale_ = true;
  bool costs_shifted_ = false;
  int pivots_left_ = 0;
  int infeasible_row_ = 0;
  uint32_t random_state_ = 1;

  kernels::Vector weights_;
  // The dual method's view of the tableau. By row: the square of the violation, and of the edge's length
  // (0 until it is needed). By slot: 1 if the variable can rise, and -1 if it can fall.
  std::vector<double> violations_;
  std::vector<double> lengths_;
  std::vector<double> rising_;
  std::vector<double> falling_;
  std::vector<int> candidates_;  // of a ratio test
  std::vector<double> steps_;
  std::vector<Breakpoint> breakpoints_;
  std::vector<int> flips_;
  std::vector<double> point_;
  std::vector<double> gradient_;
  // A primal move: the nonbasic variables that take part, their rates, and the basic variables' rates.
  std::vector<int> free_slots_;
  std::vector<double> free_rates_;
  std::vector<double> basic_rates_;
  kernels::Vector directions_;
  kernels::Vector curved_;
  kernels::Vector factor_;  // L without its diagonal, by row
  kernels::Vector scaled_row_;
  std::vector<double> pivots_;  // D
  int factored_ = 0;            // the leading free variables for which L and D are current
};

}  // namespace stackel
