#include "subsolvers/nlp/local_nlp.h"

#include "subsolvers/nlp/active_set.h"
#include "subsolvers/nlp/ipopt.h"
#include "subsolvers/nlp/slsqp.h"

namespace stackel {

struct LocalNlp::State {
  explicit State(std::shared_ptr<const CompiledProblem> compiled)
      : problem(std::move(compiled)), evaluator(problem->tape), rows(pointers_to(problem->rows)) {}

  LocalProblem local() { return {evaluator, problem->objective, rows, box}; }

  std::shared_ptr<const CompiledProblem> problem;
  PointEvaluator evaluator;
  std::vector<const TapeRow*> rows;
  std::vector<Interval> box;
  std::vector<double> point;
  std::vector<double> multipliers;
  bool sparse = false;  // Ipopt made the last solve
};

LocalNlp::LocalNlp(const Problem& problem)
    : state_(std::make_unique<State>(std::make_shared<CompiledProblem>(problem))) {}

LocalNlp::LocalNlp(const LocalNlp& other) : state_(std::make_unique<State>(other.state_->problem)) {}

LocalNlp::~LocalNlp() = default;

LocalNlp::Result LocalNlp::solve(std::span<const Interval> box, std::span<double> point, Budget& budget) {
  state_->box.assign(box.begin(), box.end());
  const LocalProblem local = state_->local();
  state_->sparse = budget.is_due(Late::sparse_nlp, local.free_variables().size(), kLargestDenseNlp + 1) &&
                   ipopt(state_->problem->tape, local, point, budget, &state_->multipliers);
  if (!state_->sparse) {
    slsqp(local, point, budget);
    if (const double violation = local.violation(); violation > 1e-10 && violation < 1e-2)
      project(local, point);
  }
  state_->point.assign(point.begin(), point.end());
  const double objective = state_->evaluator.value(local.objective.slot);
  return std::isfinite(objective) ? Result{objective, local.violation()} : Result{};
}

std::span<const double> LocalNlp::multipliers() {
  if (state_->sparse) return state_->multipliers;
  const LocalProblem local = state_->local();
  const ActiveSet active(local, state_->point);
  state_->multipliers.assign(state_->rows.size(), 0);
  for (std::size_t i = 0; i < active.rows().size(); ++i)
    state_->multipliers[active.rows()[i]] = active.multipliers()[i];
  return state_->multipliers;
}

}  // namespace stackel
