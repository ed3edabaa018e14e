#include "subsolvers/nlp/slsqp.h"

#include <nlopt.h>

#include <memory>

namespace stackel {
namespace {

constexpr double kRowTolerance = 1e-9;

/// What SLSQP is told where a formula is undefined, so that its line search steps back.
constexpr double kUndefined = 1e30;

/// factor * (row - bound) is at most zero, or zero.
struct Side {
  const TapeRow* row;
  double bound;
  double factor;
};

/// The problem in its free variables, scaled by their sizes and by the gradients at the start.
class Run {
 public:
  Run(const LocalProblem& problem, std::span<double> point, Budget& budget)
      : problem_(problem), point_(point), budget_(budget), variables_(problem.free_variables()) {
    for (const int variable : variables_) {
      scales_.push_back(
          std::clamp(std::min(problem.box[variable].width(), std::abs(point[variable])), 1.0, 1e6));
    }
    objective_factor_ = 1 / std::max(steepness(problem.objective), 1e-4);
    collect_sides();
  }

  void solve(int most_evaluations) {
    const auto size = static_cast<unsigned>(variables_.size());
    if (size == 0) return;
    std::vector<double> lower(size);
    std::vector<double> upper(size);
    std::vector<double> scaled(size);
    for (unsigned j = 0; j < size; ++j) {
      lower[j] = problem_.box[variables_[j]].lo / scales_[j];
      upper[j] = problem_.box[variables_[j]].hi / scales_[j];
      scaled[j] = point_[variables_[j]] / scales_[j];
    }
    const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> solver(nlopt_create(NLOPT_LD_SLSQP, size),
                                                                   nlopt_destroy);
    solver_ = solver.get();
    const std::vector<double> tolerances(equalities_.size() + inequalities_.size(), kRowTolerance);
    nlopt_set_lower_bounds(solver_, lower.data());
    nlopt_set_upper_bounds(solver_, upper.data());
    nlopt_set_min_objective(solver_, objective, this);
    nlopt_add_equality_mconstraint(solver_, equalities_.size(), sides<&Run::equalities_>, this,
                                   tolerances.data());
    nlopt_add_inequality_mconstraint(solver_, inequalities_.size(), sides<&Run::inequalities_>, this,
                                     tolerances.data());
    nlopt_set_xtol_abs1(solver_, 1e-10);
    nlopt_set_ftol_abs(solver_, 1e-14);
    nlopt_set_maxeval(solver_, most_evaluations);
    double value = 0;
    nlopt_optimize(solver_, scaled.data(), &value);
    // NLopt returns the best point within its tolerance; the last one is better if that is only slightly
    // outside.
    const bool last_is_close = problem_.violation() < 1e-6;
    if (last_is_close && objective_factor_ * problem_.evaluator.value(problem_.objective.slot) < value)
      return;
    move_to(scaled.data());
  }

 private:
  void write_gradient(const TapeFunction& function, double factor, double* out) const {
    problem_.write_gradient(function, variables_, out);
    for (std::size_t j = 0; j < variables_.size(); ++j) out[j] *= factor * scales_[j];
  }

  double steepness(const TapeFunction& function) const {
    std::vector<double> gradient(variables_.size());
    write_gradient(function, 1, gradient.data());
    double largest = 0;
    for (const double slope : gradient) largest = std::max(largest, std::abs(slope));
    return largest;
  }

  void collect_sides() {
    std::vector<int> equalities;
    for (int i = 0; i < static_cast<int>(problem_.rows.size()); ++i) {
      const TapeRow* row = problem_.rows[i];
      const auto is_free = [this](int variable) { return problem_.box[variable].width() > 0; };
      if (std::none_of(row->function.variables.begin(), row->function.variables.end(), is_free)) continue;
      if (row->is_equality()) {
        equalities.push_back(i);
        continue;
      }
      const double factor = 1 / std::max(steepness(row->function), 1.0);
      if (row->range.lo > -kInfinity) inequalities_.push_back({row, row->range.lo, -factor});
      if (row->range.hi < kInfinity) inequalities_.push_back({row, row->range.hi, factor});
    }
    // SLSQP fails on dependent equalities.
    Matrix jacobian = problem_.jacobian(equalities, variables_);
    normalise_rows(jacobian);
    for (const int k : independent_columns(jacobian.transposed())) {
      const TapeRow* row = problem_.rows[equalities[k]];
      equalities_.push_back({row, row->range.lo, 1 / std::max(steepness(row->function), 1.0)});
    }
  }

  void move_to(const double* scaled) {
    bool moved = false;
    for (std::size_t j = 0; j < variables_.size(); ++j) {
      const double value = problem_.box[variables_[j]].clamp(scaled[j] * scales_[j]);
      if (std::isnan(value)) {
        nlopt_force_stop(solver_);
      } else if (value != point_[variables_[j]]) {
        point_[variables_[j]] = value;
        moved = true;
      }
    }
    if (moved) problem_.evaluator.move_to(point_);
  }

  static double objective(unsigned /*size*/, const double* scaled, double* gradient, void* data) {
    Run& run = *static_cast<Run*>(data);
    if (run.variables_.size() > 20 && run.budget_.exhausted()) nlopt_force_stop(run.solver_);
    run.move_to(scaled);
    if (gradient != nullptr) run.write_gradient(run.problem_.objective, run.objective_factor_, gradient);
    const double value = run.problem_.evaluator.value(run.problem_.objective.slot);
    return std::isfinite(value) ? run.objective_factor_ * value : kUndefined;
  }

  template <std::vector<Side> Run::*kSides>
  static void sides(unsigned /*count*/, double* values, unsigned size, const double* scaled,
                    double* gradients, void* data) {
    Run& run = *static_cast<Run*>(data);
    run.move_to(scaled);
    for (const Side& side : run.*kSides) {
      const double value = side.factor * (run.problem_.evaluator.value(side.row->slot()) - side.bound);
      *values++ = std::isfinite(value) ? value : kUndefined;
      if (gradients == nullptr) continue;
      run.write_gradient(side.row->function, side.factor, gradients);
      gradients += size;
    }
  }

  const LocalProblem& problem_;
  std::span<double> point_;
  Budget& budget_;
  std::vector<int> variables_;
  std::vector<double> scales_;
  double objective_factor_ = 1;
  std::vector<Side> equalities_;
  std::vector<Side> inequalities_;
  nlopt_opt solver_ = nullptr;
};

/// Clamps the start into the box, and pulls it off a face where a formula is undefined.
void enter_domain(const LocalProblem& problem, std::span<double> point) {
  for (const double pull : {0.0, 1e-6, 1e-2, 0.3}) {
    for (std::size_t k = 0; k < problem.box.size(); ++k) {
      const Interval range = problem.box[k];
      const double margin = pull * std::min(range.width(), 1 + std::abs(point[k]));
      point[k] = Interval{range.lo + margin, range.hi - margin}.clamp(point[k]);
    }
    problem.evaluator.move_to(point);
    if (std::isfinite(problem.evaluator.value(problem.objective.slot) + problem.violation())) return;
  }
}

}  // namespace

void slsqp(const LocalProblem& problem, std::span<double> point, Budget& budget, int most_evaluations) {
  enter_domain(problem, point);
  Run(problem, point, budget).solve(most_evaluations);
}

}  // namespace stackel
