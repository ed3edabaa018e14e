#include "subsolvers/nlp/local_problem.h"

namespace stackel {
namespace {

constexpr double kSteepest = 1e12;
constexpr int kMostProjectionSteps = 60;

/// One Gauss-Newton step on the `working` rows. A variable that would leave the box stays on its face.
void projection_step(const LocalProblem& problem, const std::vector<int>& working, std::vector<int> variables,
                     std::span<double> point) {
  while (!variables.empty()) {
    Matrix jacobian = problem.jacobian(working, variables);
    std::vector<double> residual = normalise_rows(jacobian);
    for (std::size_t i = 0; i < working.size(); ++i) {
      const TapeRow& row = *problem.rows[working[i]];
      const double value = problem.evaluator.value(row.slot());
      residual[i] *= row.range.clamp(value) - value;
    }
    const std::vector<double> step = least_squares(jacobian, residual);
    std::vector<int> unblocked;
    for (std::size_t j = 0; j < variables.size(); ++j) {
      const double from = point[variables[j]];
      const Interval range = problem.box[variables[j]];
      if (!(from == range.lo && step[j] < 0) && !(from == range.hi && step[j] > 0))
        unblocked.push_back(variables[j]);
    }
    if (unblocked.size() < variables.size()) {
      variables = std::move(unblocked);
      continue;
    }
    for (std::size_t j = 0; j < variables.size(); ++j) {
      point[variables[j]] = problem.box[variables[j]].clamp(point[variables[j]] + step[j]);
    }
    return;
  }
}

}  // namespace

double LocalProblem::violation() const {
  double worst = 0;
  for (const TapeRow* row : rows) worst = std::max(worst, evaluator.excess(row->function, row->range));
  return worst;
}

std::vector<int> LocalProblem::free_variables() const {
  std::vector<char> used(box.size());
  for (const int variable : objective.variables) used[variable] = 1;
  for (const TapeRow* row : rows) {
    for (const int variable : row->function.variables) used[variable] = 1;
  }
  std::vector<int> variables;
  for (int variable = 0; variable < static_cast<int>(box.size()); ++variable) {
    if (used[variable] != 0 && box[variable].lo < box[variable].hi) variables.push_back(variable);
  }
  return variables;
}

void LocalProblem::write_gradient(const TapeFunction& function, std::span<const int> variables,
                                  double* out) const {
  const std::span<const double> gradient = evaluator.gradient(function);
  auto own = function.variables.begin();
  for (const int variable : variables) {
    while (own != function.variables.end() && *own < variable) ++own;
    const double slope = own != function.variables.end() && *own == variable ? gradient[variable] : 0;
    *out++ = std::isnan(slope) ? 0 : std::clamp(slope, -kSteepest, kSteepest);
  }
}

Matrix LocalProblem::jacobian(std::span<const int> row_indices, std::span<const int> variables) const {
  Matrix matrix(static_cast<int>(row_indices.size()), static_cast<int>(variables.size()));
  for (int i = 0; i < matrix.rows() && !variables.empty(); ++i) {
    write_gradient(rows[row_indices[i]]->function, variables, &matrix(i, 0));
  }
  return matrix;
}

std::vector<const TapeRow*> pointers_to(const std::vector<TapeRow>& rows) {
  std::vector<const TapeRow*> pointers;
  pointers.reserve(rows.size());
  for (const TapeRow& row : rows) pointers.push_back(&row);
  return pointers;
}

std::vector<double> normalise_rows(Matrix& matrix) {
  std::vector<double> factors(matrix.rows());
  for (int i = 0; i < matrix.rows(); ++i) {
    double largest = 0;
    for (int j = 0; j < matrix.columns(); ++j) largest = std::max(largest, std::abs(matrix(i, j)));
    factors[i] = largest > 1e-100 ? 1 / largest : 1;
    for (int j = 0; j < matrix.columns(); ++j) matrix(i, j) *= factors[i];
  }
  return factors;
}

double project(const LocalProblem& problem, std::span<double> point) {
  const std::vector<int> variables = problem.free_variables();
  std::vector<double> trial(point.begin(), point.end());
  std::vector<int> working;  // the equalities, and the inequalities violated so far
  double best = kInfinity;
  for (int step = 0, setbacks = 0; step < kMostProjectionSteps && setbacks < 4; ++step) {
    problem.evaluator.move_to(trial);
    const double violation = problem.violation();
    if (!(violation < 0.8 * best)) setbacks += best < 1e-13 ? 4 : 1;
    if (violation < best) {
      best = violation;
      std::copy(trial.begin(), trial.end(), point.begin());
    }
    if (violation == 0 || std::isinf(violation)) break;
    for (int i = 0; i < static_cast<int>(problem.rows.size()); ++i) {
      const TapeRow& row = *problem.rows[i];
      const bool wanted = row.is_equality() || !row.range.contains(problem.evaluator.value(row.slot()));
      if (wanted && std::find(working.begin(), working.end(), i) == working.end()) working.push_back(i);
    }
    projection_step(problem, working, variables, trial);
  }
  problem.evaluator.move_to(point);
  return best;
}

}  // namespace stackel
