#include "subsolvers/nlp/ipopt.h"

#include <IpStdCInterface.h>
#include <dlfcn.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <utility>

namespace stackel {
namespace {

constexpr int kMostIterations = 300;
constexpr std::size_t kMostHessianEntries = 2'000'000;

// Loaded once for the process. MUMPS keeps global state, so solves take turns.
struct Library {
  void* handle = dlopen(STACKEL_IPOPT_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
  std::timed_mutex turn;

  template <class Function>
  Function* find(const char* name) const {
    return reinterpret_cast<Function*>(dlsym(handle, name));
  }
};

Library& library() {
  static Library instance;
  return instance;
}

#define STACKEL_IPOPT(function) library().find<decltype(function)>(#function)

/// A summand of the objective (row -1) or of a row. Its Hessian is dense in its own few variables.
struct Summand {
  int row;
  double coefficient;
  TapeFunction function;
  std::vector<int> free;
  std::vector<int> entries;  // where its lower triangle goes in the Lagrangian's Hessian
};

class Run {
 public:
  Run(const Tape& tape, const LocalProblem& problem, std::span<double> point, Budget& budget)
      : tape_(tape),
        problem_(problem),
        point_(point),
        budget_(budget),
        variables_(problem.free_variables()),
        position_(point.size(), -1) {
    for (int k = 0; k < static_cast<int>(variables_.size()); ++k) position_[variables_[k]] = k;
    add_summands(-1, 1, problem.objective.slot);
    for (int row = 0; row < static_cast<int>(problem.rows.size()); ++row) {
      const std::vector<int> free = free_among(problem.rows[row]->function);
      if (free.empty()) continue;
      for (const int variable : free) jacobian_.emplace_back(rows_.size(), variable);
      add_summands(static_cast<int>(rows_.size()), 1, problem.rows[row]->slot());
      rows_.push_back(row);
    }
  }

  void solve(std::vector<double>* multipliers) {
    std::vector<double> lower, upper, start, row_lower, row_upper;
    for (const int variable : variables_) {
      lower.push_back(problem_.box[variable].lo);
      upper.push_back(problem_.box[variable].hi);
      start.push_back(point_[variable]);
    }
    for (const int row : rows_) {
      row_lower.push_back(problem_.rows[row]->range.lo);
      row_upper.push_back(problem_.rows[row]->range.hi);
    }
    const std::unique_ptr<IpoptProblemInfo, decltype(&FreeIpoptProblem)> solver(
        STACKEL_IPOPT(CreateIpoptProblem)(
            lower.size(), lower.data(), upper.data(), rows_.size(), row_lower.data(), row_upper.data(),
            jacobian_.size(), hessian_.size(), 0, objective, constraints, gradient, jacobian, hessian),
        STACKEL_IPOPT(FreeIpoptProblem));
    if (!solver) return;
    configure(solver.get());
    std::vector<double> duals(rows_.size(), 0);
    STACKEL_IPOPT(IpoptSolve)
    (solver.get(), start.data(), nullptr, nullptr, duals.data(), nullptr, nullptr, this);
    at(this, start.data(), TRUE);
    for (std::size_t k = 0; multipliers != nullptr && k < rows_.size(); ++k)
      (*multipliers)[rows_[k]] = duals[k];
  }

 private:
  void configure(IpoptProblem solver) const {
    const auto set = [&](auto add, std::string name, auto value) { add(solver, name.data(), value); };
    const auto set_text = [&](const char* name, std::string value) {
      set(STACKEL_IPOPT(AddIpoptStrOption), name, value.data());
    };
    set(STACKEL_IPOPT(AddIpoptIntOption), "print_level", 0);
    set(STACKEL_IPOPT(AddIpoptIntOption), "max_iter", kMostIterations);
    set(STACKEL_IPOPT(AddIpoptNumOption), "constr_viol_tol", 1e-9);
    set(STACKEL_IPOPT(AddIpoptNumOption), "bound_relax_factor", 0.0);
    set_text("sb", "yes");
    set_text("option_file_name", "");
    set_text("mu_strategy", "adaptive");
    if (too_dense_) set_text("hessian_approximation", "limited-memory");
    STACKEL_IPOPT(SetIntermediateCallback)(solver, go_on);
  }

  std::vector<int> free_among(const TapeFunction& function) const {
    std::vector<int> free;
    for (const int variable : function.variables) {
      if (position_[variable] >= 0) free.push_back(variable);
    }
    return free;
  }

  void add_summands(int row, double coefficient, int slot) {
    if (slot < tape_.variable_count() || too_dense_) return;
    if (tape_[slot].op == Op::sum) {
      for (const TapeTerm& term : tape_.terms(slot))
        add_summands(row, coefficient * term.coefficient, term.slot);
      return;
    }
    Summand summand{row, coefficient, tape_.function(slot)};
    summand.free = free_among(summand.function);
    too_dense_ = hessian_.size() + summand.free.size() * summand.free.size() / 2 > kMostHessianEntries;
    for (std::size_t i = 0; i < summand.free.size() && !too_dense_; ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        const std::pair place(position_[summand.free[i]], position_[summand.free[j]]);
        summand.entries.push_back(hessian_.emplace(place, hessian_.size()).first->second);
      }
    }
    summands_.push_back(std::move(summand));
  }

  static Run& at(void* data, const double* x, Bool moved) {
    Run& run = *static_cast<Run*>(data);
    if (!moved || x == nullptr) return run;
    for (std::size_t k = 0; k < run.variables_.size(); ++k) {
      if (std::isfinite(x[k]))
        run.point_[run.variables_[k]] = run.problem_.box[run.variables_[k]].clamp(x[k]);
    }
    run.problem_.evaluator.move_to(run.point_);
    return run;
  }

  static Bool finite(const double* values, int count) {
    return std::all_of(values, values + count, [](double value) { return std::isfinite(value); });
  }

  static Bool objective(int /*n*/, double* x, Bool moved, double* value, void* data) {
    const LocalProblem& problem = at(data, x, moved).problem_;
    *value = problem.evaluator.value(problem.objective.slot);
    return finite(value, 1) && !static_cast<Run*>(data)->budget_.exhausted();
  }

  static Bool gradient(int n, double* x, Bool moved, double* values, void* data) {
    const Run& run = at(data, x, moved);
    run.problem_.write_gradient(run.problem_.objective, run.variables_, values);
    return finite(values, n);
  }

  static Bool constraints(int /*n*/, double* x, Bool moved, int m, double* values, void* data) {
    const Run& run = at(data, x, moved);
    for (int k = 0; k < m; ++k)
      values[k] = run.problem_.evaluator.value(run.problem_.rows[run.rows_[k]]->slot());
    return finite(values, m);
  }

  static Bool jacobian(int /*n*/, double* x, Bool moved, int /*m*/, int count, int* rows, int* columns,
                       double* values, void* data) {
    const Run& run = at(data, x, moved);
    std::span<const double> slopes;
    for (int k = 0; k < count; ++k) {
      const auto [row, variable] = run.jacobian_[k];
      if (values == nullptr) {
        rows[k] = row;
        columns[k] = run.position_[variable];
        continue;
      }
      if (k == 0 || run.jacobian_[k - 1].first != row)
        slopes = run.problem_.evaluator.gradient(run.problem_.rows[run.rows_[row]]->function);
      values[k] = slopes[variable];
    }
    return values == nullptr || finite(values, count);
  }

  static Bool hessian(int /*n*/, double* x, Bool moved, double objective_weight, int /*m*/, double* weights,
                      Bool /*reweighted*/, int count, int* rows, int* columns, double* values, void* data) {
    const Run& run = at(data, x, moved);
    if (values == nullptr) {
      for (const auto& [place, entry] : run.hessian_) std::tie(rows[entry], columns[entry]) = place;
      return TRUE;
    }
    std::fill_n(values, count, 0.0);
    for (const Summand& summand : run.summands_) {
      const double weight = summand.coefficient * (summand.row < 0 ? objective_weight : weights[summand.row]);
      auto entry = summand.entries.begin();
      for (std::size_t i = 0; i < summand.free.size() && weight != 0; ++i) {
        const std::span<const double> column =
            run.problem_.evaluator.hessian_column(summand.function, summand.free[i]);
        for (std::size_t j = 0; j <= i; ++j) values[*entry++] += weight * column[summand.free[j]];
      }
    }
    return finite(values, count);
  }

  static Bool go_on(int, int, double, double, double, double, double, double, double, double, int,
                    void* data) {
    // Nothing can interrupt an iteration, so none begins that would probably end after the time limit.
    Run& run = *static_cast<Run*>(data);
    const double now = run.budget_.elapsed();
    run.longest_iteration_ = std::max(run.longest_iteration_, now - std::exchange(run.last_iteration_, now));
    return !run.budget_.exhausted() && run.budget_.seconds_left() > run.longest_iteration_;
  }

  const Tape& tape_;
  const LocalProblem& problem_;
  std::span<double> point_;
  Budget& budget_;
  std::vector<int> variables_;
  std::vector<int> position_;  // among variables_, or -1
  std::vector<int> rows_;      // those with a free variable
  std::vector<std::pair<int, int>> jacobian_;
  std::map<std::pair<int, int>, int> hessian_;
  std::vector<Summand> summands_;
  bool too_dense_ = false;
  double last_iteration_ = budget_.elapsed();  // when it ended
  double longest_iteration_ = 0;
};

}  // namespace

bool ipopt(const Tape& tape, const LocalProblem& problem, std::span<double> point, Budget& budget,
           std::vector<double>* multipliers) {
  if (!budget.exhausted() && library().handle == nullptr) return false;
  for (std::size_t k = 0; k < problem.box.size(); ++k) point[k] = problem.box[k].clamp(point[k]);
  problem.evaluator.move_to(point);
  if (multipliers != nullptr) multipliers->assign(problem.rows.size(), 0);
  if (budget.exhausted()) return true;
  std::unique_lock turn(library().turn, std::defer_lock);
  while (!budget.exhausted()) {
    if (!turn.try_lock_until(std::chrono::system_clock::now() + std::chrono::milliseconds(10))) continue;
    Run(tape, problem, point, budget).solve(multipliers);
    break;
  }
  return true;
}

}  // namespace stackel
