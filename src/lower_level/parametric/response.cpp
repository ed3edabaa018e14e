#include "lower_level/parametric/response.h"

#include <numeric>

#include "subsolvers/nlp/active_set.h"

namespace stackel {
namespace {

/// A path steeper than this holds only on boxes too small to be of use.
constexpr double kSteepest = 1e8;
/// Following an optimum takes a dense eigenvalue decomposition, which no limit can interrupt.
constexpr std::size_t kMostFollowed = 200;

bool uses_own_continuous(const LowerLevel& level, const TapeFunction& function) {
  return std::any_of(function.variables.begin(), function.variables.end(),
                     [&](int k) { return k < level.own_count() && !level.is_integer(k); });
}

/// Keeps as many of the held rows as are independent, equalities first, and picks a dependent variable for
/// each.
void choose_dependents(const LocalProblem& local, const std::vector<int>& candidates, Response& response) {
  Matrix jacobian = local.jacobian(response.held_rows, candidates);
  // A variable with room to move makes a better dependent than one near its bound.
  for (int j = 0; j < jacobian.columns(); ++j) {
    const Interval range = local.box[candidates[j]];
    const double value = response.anchor[candidates[j]];
    const double room =
        std::min({value - range.lo, range.hi - value, 1 + std::abs(value)}) + 1e-6 * (1 + std::abs(value));
    for (int i = 0; i < jacobian.rows(); ++i) jacobian(i, j) *= room;
  }
  normalise_rows(jacobian);
  Matrix ranked = jacobian.transposed();
  for (int i = 0; i < ranked.columns(); ++i) {
    for (int j = 0; j < ranked.rows() && local.rows[response.held_rows[i]]->is_equality(); ++j)
      ranked(j, i) *= 100;
  }
  Response kept;
  const std::vector<int> rows = independent_columns(ranked);
  Matrix reduced(static_cast<int>(rows.size()), jacobian.columns());
  for (int i = 0; i < reduced.rows(); ++i) {
    kept.held_rows.push_back(response.held_rows[rows[i]]);
    kept.targets.push_back(response.targets[rows[i]]);
    kept.multipliers.push_back(response.multipliers[rows[i]]);
    for (int j = 0; j < reduced.columns(); ++j) reduced(i, j) = jacobian(rows[i], j);
  }
  for (const int column : independent_columns(reduced)) response.dependents.push_back(candidates[column]);
  std::sort(response.dependents.begin(), response.dependents.end());
  if (response.dependents.size() != rows.size()) {
    kept = {};
    response.dependents.clear();
  }
  response.held_rows = std::move(kept.held_rows);
  response.targets = std::move(kept.targets);
  response.multipliers = std::move(kept.multipliers);
}

Matrix inverse_of(Matrix square) {
  const std::vector<double> factors = normalise_rows(square);
  Matrix inverse(square.rows(), square.rows());
  for (int j = 0; j < square.rows(); ++j) inverse(j, j) = factors[j];
  const std::vector<std::vector<double>> columns = least_squares_of_rows(square, inverse);
  for (int j = 0; j < square.rows(); ++j) {
    for (int i = 0; i < square.rows(); ++i) inverse(i, j) = columns[j][i];
  }
  return inverse;
}

void hold_equalities(const LowerLevel& level, const LocalProblem& local, Response& response) {
  for (int i = 0; i < static_cast<int>(local.rows.size()); ++i) {
    if (!local.rows[i]->is_equality() || !uses_own_continuous(level, local.rows[i]->function)) continue;
    response.held_rows.push_back(i);
    response.targets.push_back(local.rows[i]->range.lo);
    response.multipliers.push_back(0);
  }
  choose_dependents(local, local.free_variables(), response);
  response.inverse = inverse_of(local.jacobian(response.held_rows, response.dependents));
  for (int p = level.own_count(); p < level.size() && !response.held_rows.empty(); ++p) {
    const Matrix rates = response.inverse.times(local.jacobian(response.held_rows, {&p, 1}));
    for (int i = 0; i < rates.rows(); ++i)
      response.slope(response.dependents[i], p - level.own_count()) = -rates(i, 0);
  }
}

void follow_optimum(const LowerLevel& level, const LocalProblem& local, Response& response) {
  ActiveSet active(local, response.anchor);
  const std::vector<int>& free = active.free_variables();
  std::vector<int> parameters(level.size() - level.own_count());
  std::iota(parameters.begin(), parameters.end(), level.own_count());
  if (!free.empty() && !parameters.empty()) {
    const std::vector<std::vector<double>> rates = active.sensitivities(parameters);
    for (std::size_t p = 0; p < parameters.size(); ++p) {
      for (std::size_t j = 0; j < free.size(); ++j) response.slope(free[j], p) = rates[p][j];
    }
  }
  response.held_rows = active.rows();
  response.targets = active.targets();
  response.multipliers = active.multipliers();
  choose_dependents(local, free, response);
  response.inverse = inverse_of(local.jacobian(response.held_rows, response.dependents));
}

}  // namespace

bool Response::is_constant() const {
  const double* entries = slope.data();
  return held_rows.empty() &&
         std::all_of(entries, entries + slope.rows() * slope.columns(), [](double s) { return s == 0; });
}

void Response::move_anchor(std::vector<double> point) {
  anchor = std::move(point);
  offset.assign(anchor.begin(), anchor.begin() + slope.rows());
  for (int k = 0; k < slope.rows(); ++k) {
    for (int p = 0; p < slope.columns(); ++p) offset[k] -= slope(k, p) * anchor[slope.rows() + p];
  }
}

bool Response::fits(const LowerLevel& level) const {
  const int own = level.own_count();
  const int held = static_cast<int>(held_rows.size());
  const auto are_below = [](const std::vector<int>& indices, std::size_t end) {
    return std::ranges::all_of(indices, [end](int index) { return index >= 0 && index < end; });
  };
  const auto are_finite = [](std::span<const double> values) {
    return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
  };
  return anchor.size() == level.size() && offset.size() == own && slope.has_shape(own, level.size() - own) &&
         targets.size() == held && multipliers.size() == held && dependents.size() == held &&
         (held == 0 || inverse.has_shape(held, held)) && are_below(held_rows, level.compiled().rows.size()) &&
         are_below(dependents, own) && are_finite(anchor) && are_finite(offset) && are_finite(targets) &&
         are_finite({slope.data(), static_cast<std::size_t>(own) * slope.columns()});
}

Response make_response(LowerLevel& level, std::span<const Interval> box, std::vector<double> point,
                       Tracking tracking) {
  const int own = level.own_count();
  Response response{.anchor = std::move(point), .slope = Matrix(own, level.size() - own)};
  const LocalProblem& local = level.local(box, response.anchor);
  local.evaluator.move_to(response.anchor);
  if (tracking == Tracking::optimum && local.free_variables().size() <= kMostFollowed) {
    follow_optimum(level, local, response);
  } else if (level.has_equalities()) {
    hold_equalities(level, local, response);
  }
  for (int k = 0; k < own; ++k) {
    for (int p = 0; p < response.slope.columns(); ++p) {
      double& rate = response.slope(k, p);
      if (!(std::abs(rate) > 1e-13 && std::abs(rate) < kSteepest)) rate = 0;
    }
  }
  response.move_anchor(response.anchor);
  return response;
}

std::unordered_map<NodeId, NodeId> path_formulas(Graph& graph, const LowerLevel& level,
                                                 const Response& response) {
  std::unordered_map<NodeId, NodeId> formulas;
  std::vector<Term> terms;
  for (int k = 0; k < level.own_count(); ++k) {
    terms.clear();
    for (int p = level.own_count(); p < level.size(); ++p) {
      terms.push_back({graph.variable(level.variable(p)), response.slope(k, p - level.own_count())});
    }
    formulas[graph.variable(level.variable(k))] = graph.sum(terms, response.offset[k]);
  }
  return formulas;
}

}  // namespace stackel
