#pragma once

#include <span>
#include <vector>

#include "subsolvers/lp/simplex/kernels.h"
#include "subsolvers/lp/sparse_rows.h"

namespace stackel {

// The condensed simplex tableau of a scaled LP. The variables are the columns followed by the rows'
// activities. Each tableau row gives one basic variable as a combination of the nonbasic ones, which sit in
// "slots"; there are as many slots as columns. A nonbasic variable may rest between its bounds.
//
// A row whose activity is basic may sleep: it then has no tableau row, costs nothing in a pivot, and is not
// enforced until it is woken.
struct Tableau {
  static constexpr int kAsleep = 1 << 30;

  struct Variable {
    double lower;
    double upper;
    double value;
    double scale;      // A power of two: scaled value = scale * original value.
    double tolerance;  // Violation of the bounds that is accepted.
    int place;         // The tableau row if basic, else ~slot.
    int idle = 0;      // Of an activity: the solves at whose end it has been basic.

    bool is_basic() const { return place >= 0; }
    bool sleeps() const { return place == kAsleep; }
    bool can_rise() const { return value < upper; }
    bool can_fall() const { return value > lower; }
  };

  int slots = 0;
  int stride = 0;
  int pivots_since_rebuild = 0;
  double work = 0;  // see Lp::work
  std::vector<Variable> variables;
  std::vector<int> basic;         // by tableau row
  std::vector<int> nonbasic;      // by slot
  kernels::Vector reduced_costs;  // by slot

  int rows() const { return static_cast<int>(basic.size()); }
  // Of the problem, asleep or not.
  int held_rows() const { return static_cast<int>(variables.size()) - slots; }
  double* row(int index) { return matrix_.data() + starts_[index]; }
  const double* row(int index) const { return matrix_.data() + starts_[index]; }

  // Scales the problem and starts from the basis of all rows.
  void load(const LpData& data);
  // Takes in the first row of `data` that it does not hold yet.
  void append_row(const LpData& data);
  void remove_rows(std::span<const int> removed);
  void put_to_sleep(int index);
  void wake(const LpData& data, int index);
  // Recomputes the matrix for the current basis from the original rows, which discards rounding errors.
  void rebuild(const LpData& data);
  // A nonbasic variable keeps its value until the next solve places it.
  void set_bounds(int variable, double lower, double upper);

  // Exchanges a basic and a nonbasic variable. The nonbasic one first moves by `step`.
  void pivot(int pivot_row, int slot, double step = 0);
  // The rows that the last pivot changed, its own among them.
  std::span<const int> changed_rows() const { return {changed_.data(), changed_count_}; }
  // `end_trial` undoes all pivots, moves and changes of bounds since `begin_trial`.
  void begin_trial();
  void end_trial();
  // Moves a nonbasic variable, and the basic ones with it.
  void move(int slot, double value);
  void compute_basic_values();
  // One step of iterative refinement: corrects the basic values by the original rows' residuals.
  void refine_basic_values(const LpData& data);
  // Adds the rates at which `factor` times a scaled variable changes with the nonbasic ones.
  void add_rates(int variable, double factor, double* rates) const;

 private:
  void scale_columns(const LpData& data);
  // Returns the scaled activity.
  double write_row(const LpData& data, int index, double* target) const;
  // During a trial, only copies of the rows are changed.
  void copy_changed_rows();

  // The rows, and after them room for their copies in a trial.
  kernels::Vector matrix_;
  std::vector<size_t> starts_;
  std::vector<int> changed_;
  size_t changed_count_ = 0;
  std::vector<double*> targets_;
  std::vector<int> blocks_;
  bool in_trial_ = false;
  struct {
    int pivots_since_rebuild = 0;
    std::vector<Variable> variables;
    std::vector<int> basic;
    std::vector<int> nonbasic;
    kernels::Vector reduced_costs;
  } before_trial_;
  kernels::Vector scratch_;
  std::vector<char> was_basic_;
};

// The largest power of two not above a positive number, kept within 2^±200.
double power_of_two_below(double value);

}  // namespace stackel
