#include "single_level/outer_approx/subproblem.h"
#include "evaluate/propagator.h"

#include <algorithm>

namespace stackel {
namespace {

// Cutting planes settle curves quickly; only general terms are worth a local solver, and only small ones
// until the planes have failed.
constexpr int kLargestLocalFirst = 30;
constexpr int kRootRounds = 30;
constexpr int kRounds = 60;
constexpr int kManyRounds = 2000;
constexpr int kMostRetreats = 4;
constexpr Slack kTight{1e-10, 1e-11};

}  // namespace

Subproblem::Subproblem(const Problem& problem, const LiftedProblem& lifted, CutGenerator& generator,
                       const OuterApproxOptions& options, const Query& query, Budget& budget)
    : problem_(problem),
      lifted_(lifted),
      generator_(generator),
      options_(options),
      query_(query),
      budget_(budget),
      compiled_(problem),
      evaluator_(compiled_.tape),
      box_(lifted.box) {
  lp_.load(lifted.milp);
  lp_.set_budget(budget);
  for (std::size_t k = 0; k < box_.size(); ++k)
    continuous_count_ += lifted.milp.integer[k] == 0 && box_[k].width() > 0 ? 1 : 0;
}

void Subproblem::learn_from(const Subproblem& other) {
  lp_.load(other.lp_);
  held_ = other.held_;
  duals_ = other.duals_;
}

Subproblem::Solution Subproblem::relax() {
  Solution solution;
  generator_.initial(pending_);
  add_pending();
  cut_until(1, query_.cutoff, kRootRounds, solution);
  if (solution.bound == -kInfinity && !solution.descends_freely && !solution.last.empty()) {
    descend(std::vector<double>(box_.size(), 0), solution);
    cut_until(1, query_.cutoff, kRootRounds, solution);
  }
  collect(solution);
  return solution;
}

Subproblem::Solution Subproblem::fix(std::span<const double> start, double cutoff) {
  ++budget_.counts.subproblems;
  Solution solution;
  set_integers(start);
  using Solver = OuterApproxOptions::NlpSolver;
  const bool local_first = options_.nlp_solver == Solver::local ||
                           (options_.nlp_solver == Solver::automatic && !lifted_.general.empty() &&
                            continuous_count_ <= kLargestLocalFirst);
  if (local_first && continuous_count_ > 0) descend(start, solution);
  generator_.separate(start, kTight, pending_);
  add_pending();
  cut_until(0.05, cutoff, kRounds, solution);
  const auto settled = [&] {
    return solution.bound >= cutoff || solution.descends_freely || budget_.exhausted() ||
           (!solution.point.empty() &&
            solution.objective - solution.bound <= 0.5 * query_.gap_at(solution.objective));
  };
  if (!settled() && options_.nlp_solver != Solver::cuts)
    descend(solution.last.empty() ? start : solution.last, solution);
  const bool is_empty = solution.bound < cutoff && leans_into_a_domain(compiled_, box_, start);
  if (!is_empty && !settled()) cut_until(0.05, cutoff, kManyRounds, solution);
  collect(solution);
  if (is_empty) {
    solution.point.clear();
    solution.objective = solution.bound = kInfinity;
  }
  return solution;
}

Subproblem::Solution Subproblem::polish(std::span<const double> unknowns) {
  Solution solution;
  if (continuous_count_ == 0) return solution;
  set_integers(unknowns);
  if (continuous_count_ <= kLargestLocalFirst && options_.nlp_solver != OuterApproxOptions::NlpSolver::cuts)
    descend(unknowns, solution);
  if (solution.point.empty()) cut_until(1e-5, kInfinity, kRootRounds, solution);
  return solution;
}

void Subproblem::set_integers(std::span<const double> point) {
  drop_slack_cuts();
  for (int k = 0; k < static_cast<int>(box_.size()); ++k) {
    if (lifted_.milp.integer[k] == 0) continue;
    box_[k] = Interval::point(point[k]);
    lp_.set_column_bounds(k, point[k], point[k]);
  }
}

void Subproblem::descend(std::span<const double> start, Solution& solution) {
  if (!local_) local_ = std::make_unique<LocalNlp>(problem_);
  std::vector<double> columns(lifted_.milp.column_count());
  const std::span<double> point = std::span(columns).first(box_.size());
  for (std::size_t k = 0; k < box_.size(); ++k) point[k] = box_[k].clamp(start[k]);
  if (local_->solve(box_, point, budget_).violation > 1e-5) minimise_infeasibility(point);
  if (!std::all_of(point.begin(), point.end(), [](double value) { return std::abs(value) < 1e15; })) return;
  try_point(point, solution);
  generator_.complete(columns);
  generator_.linearise(columns, pending_);
  add_pending();
}

// F(y): the largest violation of a nonlinear inequality, under the other rows.
void Subproblem::minimise_infeasibility(std::span<double> point) {
  if (!feasibility_) {
    Graph& graph = feasibility_graph_ = *problem_.graph;
    Problem problem{&graph, problem_.unknowns};
    problem.unknowns.push_back({graph.variable_count(), 0});
    problem.objective = graph.new_variable();
    for (std::size_t k = 0; k < problem_.rows.size(); ++k) {
      Row row = problem_.rows[k];
      if (!compiled_.rows[k].function.linear && !compiled_.rows[k].range.bounded()) {
        row.body = row.upper < kInfinity ? graph.subtract(row.body, problem.objective)
                                         : graph.add(row.body, problem.objective);
      }
      problem.rows.push_back(row);
    }
    feasibility_ = std::make_unique<LocalNlp>(problem);
  }
  std::vector<Interval> box = box_;
  box.push_back({0, kInfinity});
  std::vector<double> extended(point.begin(), point.end());
  extended.push_back(1);
  feasibility_->solve(box, extended, budget_);
  std::copy_n(extended.begin(), point.size(), point.begin());
}

void Subproblem::try_point(std::span<const double> columns, Solution& solution) {
  trial_.assign(columns.begin(), columns.begin() + box_.size());
  evaluator_.move_to(trial_);
  for (const Definition& definition : lifted_.definitions) {
    const TapeRow& row = compiled_.rows[definition.row];
    trial_[definition.unknown] += (row.range.lo - evaluator_.value(row.slot())) / definition.coefficient;
    evaluator_.move_to(trial_);
  }
  const double objective = evaluator_.value(compiled_.objective.slot);
  if (!(objective < solution.objective) || std::isinf(objective)) return;
  for (const TapeRow& row : compiled_.rows) {
    if (evaluator_.excess(row.function, row.range) > 0.5 * query_.feas_tol) return;
  }
  for (const Definition& definition : lifted_.definitions) {
    if (compiled_.box[definition.unknown].distance(trial_[definition.unknown]) > 0.5 * query_.feas_tol)
      return;
  }
  solution.objective = objective;
  solution.point = trial_;
}

void Subproblem::cut_until(double gap_share, double cutoff, int rounds, Solution& solution) {
  const Milp& milp = lifted_.milp;
  int retreats = 0;
  for (int round = 0; round < rounds && !budget_.exhausted(); ++round) {
    const LpStatus status = lp_.solve(retreats == 0 ? cutoff - milp.constant : kInfinity);
    if (retreats == 0) {
      solution.bound = std::max(solution.bound, lp_.safe_bound() + milp.constant);
      duals_.assign(lp_.row_duals().begin(), lp_.row_duals().end());
      if (status == LpStatus::cut_off) solution.bound = std::max(solution.bound, cutoff);
    }
    if (status != LpStatus::optimal && status != LpStatus::unbounded) break;
    solution.last.assign(lp_.primal().begin(), lp_.primal().end());
    try_point(solution.last, solution);
    const double enough = solution.point.empty() ? 0 : gap_share * query_.gap_at(solution.objective);
    if (!solution.point.empty() &&
        (solution.objective - solution.bound <= enough ||
         (retreats > 0 && solution.objective - lp_.objective() - milp.constant <= enough)))
      break;
    generator_.separate(solution.last, kTight, pending_);
    if (status == LpStatus::unbounded && pending_.empty() && !cut_along_ray(solution)) break;
    // Once the LP's tolerance hides what the cuts remove, only tighter rows lead to a feasible point.
    const bool stuck = pending_.empty() || (round > 0 && solution.last == previous_);
    if (stuck && status == LpStatus::optimal &&
        (!solution.point.empty() || ++retreats > kMostRetreats || !retreat(solution.last)))
      break;
    previous_ = solution.last;
    add_pending();
  }
  pending_.clear();
  if (retreats == 0) return;
  for (const int row : lifted_.nonlinear_rows) lp_.set_row_bounds(row, -kInfinity, milp.rows.upper[row]);
}

bool Subproblem::cut_along_ray(Solution& solution) {
  const std::span<const double> ray = lp_.ray();
  double length = 0;
  for (const double component : ray) length = std::max(length, std::abs(component));
  if (length == 0) return false;
  std::vector<double> far = solution.last;
  for (int power = 0; power <= 9 && pending_.empty(); ++power) {
    for (std::size_t k = 0; k < far.size(); ++k)
      far[k] = solution.last[k] + std::pow(10.0, power) * ray[k] / length;
    generator_.separate(far, {1e-6, 1e-3}, pending_);
  }
  solution.descends_freely = pending_.empty();
  return !pending_.empty();
}

bool Subproblem::retreat(std::span<const double> point) {
  std::vector<double> exact(point.begin(), point.end());
  generator_.complete(exact);
  bool moved = false;
  for (const int row : lifted_.nonlinear_rows) {
    const double violation = lifted_.milp.rows.activity(row, exact) - lifted_.milp.rows.upper[row];
    if (!(violation > 0)) continue;
    lp_.set_row_bounds(row, -kInfinity, lp_.data().rows.upper[row] - 4 * violation);
    moved = true;
  }
  return moved;
}

void Subproblem::add_pending() {
  for (const Linearisation& next : pending_) {
    lp_.add_row(next.cut.columns, next.cut.values, -kInfinity, next.cut.upper);
    held_.push_back({next.term, false});
  }
  pending_.clear();
}

void Subproblem::collect(Solution& solution) {
  const SparseRows& rows = lp_.data().rows;
  duals_.resize(rows.size(), 0);
  solution.weights.assign(generator_.term_count(), 0);
  for (std::size_t k = 0; k < held_.size(); ++k) {
    const int row = lifted_.milp.rows.size() + static_cast<int>(k);
    solution.weights[held_[k].term] += std::abs(duals_[row]);
    if (held_[k].exported || (duals_[row] == 0 && solution.bound > -kInfinity)) continue;
    held_[k].exported = true;
    solution.cuts.push_back({{rows.columns(row).begin(), rows.columns(row).end()},
                             {rows.values(row).begin(), rows.values(row).end()},
                             -kInfinity,
                             rows.upper[row]});
  }
  if (options_.active_only || solution.last.empty()) return;
  generator_.linearise(solution.last, pending_);
  for (Linearisation& next : pending_) solution.cuts.push_back(std::move(next.cut));
  pending_.clear();
}

void Subproblem::drop_slack_cuts() {
  duals_.resize(lp_.row_count(), 0);
  std::vector<int> dropped;
  std::size_t kept = 0;
  for (std::size_t k = 0; k < held_.size(); ++k) {
    const int row = lifted_.milp.rows.size() + static_cast<int>(k);
    if (duals_[row] == 0) {
      dropped.push_back(row);
    } else {
      held_[kept++] = held_[k];
    }
  }
  held_.resize(kept);
  lp_.remove_rows(dropped);
  duals_.clear();
}

}  // namespace stackel
