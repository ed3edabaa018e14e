#pragma once

#include <functional>
#include <memory>
#include <span>

#include "model/numbers.h"
#include "subsolvers/lp/sparse_rows.h"

namespace stackel {

class Budget;

enum class LpStatus { optimal, infeasible, unbounded, cut_off, failed };

// Which solver runs. `automatic` goes by size, and tries Clp where the dense simplex fails. `pivoting` is for
// a strictly convex QP whose costs, bounds and sides change; it falls back on `automatic`, and cannot
// `probe`.
enum class LpEngine { automatic, dense, clp, pivoting };

// A nonbasic variable of the current vertex: a column, or the activity of row `index - column_count()`.
struct NonbasicVariable {
  int index;
  double value;
};

// A linear or convex quadratic program that is changed and solved again many times. Every change but
// `clear` and `add_column` keeps the basis, so the next solve is warm.
//
// No conclusion rests on the simplex method's own arithmetic: `infeasible` and `cut_off` are returned only
// when the multipliers prove them with all rounding errors accounted for. The one assumption concerns a
// column with an infinite bound, where no floating-point multipliers give a finite bound: there a reduced
// cost at rounding level (1e-10 of the terms it is the sum of) counts as zero.
class Lp {
 public:
  explicit Lp(LpEngine engine = LpEngine::automatic);
  Lp(Lp&&) noexcept;
  Lp& operator=(Lp&&) noexcept;
  ~Lp();

  void set_engine(LpEngine engine);
  // Empties the problem and keeps the memory.
  void clear();
  void load(const LpData& data);
  // Takes the other's problem, and its basis if the dense simplex holds it.
  void load(const Lp& other);
  int add_column(double lower, double upper, double cost);
  // A column may be named more than once. Coefficients must be finite, or `solve` fails.
  int add_row(std::span<const int> columns, std::span<const double> values, double lower, double upper);
  // The rows are listed in increasing order; the others keep their order.
  void remove_rows(std::span<const int> rows);
  void set_column_bounds(int column, double lower, double upper);
  void set_row_bounds(int row, double lower, double upper);
  void set_cost(int column, double cost);
  // The sum of the terms must be convex.
  void set_quadratic(std::span<const QuadraticCost> terms);
  // Asked now and then during a solve, which fails once the answer is yes.
  void set_stop_test(std::function<bool()> must_stop);
  // Solves stop once the budget is exhausted, and follow it if it is eager. It must outlive them.
  void set_budget(Budget& budget);

  // Minimises. `cut_off` means that `safe_bound() >= cutoff`.
  LpStatus solve(double cutoff = kInfinity);

  // A lower bound on the optimum whatever the status (Neumaier and Shcherbina): +inf if infeasible, -inf if
  // the multipliers give none.
  double safe_bound() const;
  // The objective at `primal()`.
  double objective() const;
  // Within the columns' bounds; within about 1e-9 of the scaled rows if `optimal` or `unbounded`.
  std::span<const double> primal() const;
  // Positive at a row's lower side, negative at its upper side.
  std::span<const double> row_duals() const;
  // Rounded toward zero, so that every feasible x has `objective >= safe_bound() + r * (x[j] - b)`, where b
  // is the column's lower bound if r > 0 and its upper bound if r < 0.
  std::span<const double> reduced_costs() const;
  // After `unbounded`: a feasible direction of descent, or zeros if the solver gave none.
  std::span<const double> ray() const;

  // Estimates the optimum under other bounds on one column from a few pivots of the linear(ised) problem:
  // +inf if it seems infeasible. Follows an `optimal` solve, whose results and basis it leaves in place.
  double probe(int column, double lower, double upper, int pivots, double cutoff);

  // The cone of the current vertex, for cuts. Empty if the solver offers none.
  std::span<const NonbasicVariable> nonbasic_variables();
  // Adds the rate at which `values . x[columns]` changes with each of `nonbasic_variables()` to `rates`.
  // They are NaN if the basis is too ill-conditioned.
  void add_rates(std::span<const int> columns, std::span<const double> values, std::span<double> rates) const;

  // The effort of all solves so far: roughly nanoseconds, but counted and not timed, so the same in every
  // run.
  double work() const;

  const LpData& data() const;
  int column_count() const { return data().column_count(); }
  int row_count() const { return data().rows.size(); }

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace stackel
