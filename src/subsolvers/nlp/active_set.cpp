#include "subsolvers/nlp/active_set.h"

namespace stackel {
namespace {

/// A constraint this close is taken to bind until its multiplier says otherwise.
constexpr double kBinding = 1e-8;
/// With so few variables, all of Newton's steps are over too soon to need a look at the limits.
constexpr std::size_t kSmallSystem = 10;

double largest_entry(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

/// The end of `range` that `value` is at or beyond, or NaN.
double binding_end(Interval range, double value) {
  const double end = value - range.lo < range.hi - value ? range.lo : range.hi;
  const bool binds = !range.contains(value) || std::abs(value - end) <= kBinding * (1 + std::abs(value));
  return binds && std::isfinite(end) ? end : std::nan("");
}

}  // namespace

ActiveSet::ActiveSet(const LocalProblem& problem, std::span<double> point)
    : problem_(problem), point_(point), movable_(problem.free_variables()) {
  for (const int variable : movable_) {
    if (std::isnan(binding_end(problem.box[variable], point[variable]))) free_.push_back(variable);
  }
  problem.evaluator.move_to(point);
  const auto is_movable = [&](int variable) { return problem.box[variable].width() > 0; };
  for (int i = 0; i < static_cast<int>(problem.rows.size()); ++i) {
    const TapeRow& row = *problem.rows[i];
    const double end = binding_end(row.range, problem.evaluator.value(row.slot()));
    if (std::isnan(end) ||
        std::none_of(row.function.variables.begin(), row.function.variables.end(), is_movable)) {
      continue;
    }
    rows_.push_back(i);
    targets_.push_back(end);
  }
  linearise();
}

void ActiveSet::linearise() {
  problem_.evaluator.move_to(point_);
  gradient_.resize(free_.size());
  problem_.write_gradient(problem_.objective, free_, gradient_.data());
  jacobian_ = problem_.jacobian(rows_, free_);
  row_factors_ = normalise_rows(jacobian_);
  multipliers_ = least_squares(jacobian_.transposed(), gradient_);
  for (std::size_t i = 0; i < rows_.size(); ++i) multipliers_[i] *= -row_factors_[i];
  factorised_ = false;
}

std::vector<double> ActiveSet::lagrangian_hessian_column(int variable) {
  std::vector<double> column(free_.size());
  const auto add = [&](const TapeFunction& function, double weight) {
    const auto uses = [&](int k) {
      return std::binary_search(function.variables.begin(), function.variables.end(), k);
    };
    if (function.linear || weight == 0 || !uses(variable)) return;
    const std::span<const double> entries = problem_.evaluator.hessian_column(function, variable);
    for (std::size_t j = 0; j < free_.size(); ++j) {
      if (uses(free_[j]) && std::isfinite(entries[free_[j]])) column[j] += weight * entries[free_[j]];
    }
  };
  add(problem_.objective, 1);
  for (std::size_t i = 0; i < rows_.size(); ++i) add(problem_.rows[rows_[i]]->function, multipliers_[i]);
  return column;
}

void ActiveSet::factorise() {
  if (factorised_) return;
  factorised_ = true;
  const int size = static_cast<int>(free_.size());
  const Matrix basis = null_space(jacobian_);
  hessian_ = Matrix(size, size);
  for (int j = 0; j < size && basis.columns() > 0; ++j) {
    const std::vector<double> column = lagrangian_hessian_column(free_[j]);
    std::copy(column.begin(), column.end(), &hessian_(j, 0));
  }
  Spectrum spectrum = symmetric_spectrum(basis.transposed().times(hessian_.times(basis)));
  directions_ = basis.times(spectrum.vectors);
  curvatures_ = std::move(spectrum.values);
}

// The shortest step onto the rows, and then Newton's step along them in each direction of positive curvature.
std::vector<double> ActiveSet::newton_step(std::vector<double> gradient, std::vector<double> residual) const {
  for (std::size_t i = 0; i < rows_.size(); ++i) residual[i] *= -row_factors_[i];
  std::vector<double> step = least_squares(jacobian_, residual);
  step_along_rows(std::move(gradient), step);
  return step;
}

void ActiveSet::step_along_rows(std::vector<double> gradient, std::vector<double>& step) const {
  const std::vector<double> change = hessian_.times(step);
  for (std::size_t j = 0; j < free_.size(); ++j) gradient[j] += change[j];
  const double flat = 1e-13 * largest_entry({hessian_.data(), free_.size() * free_.size()});
  for (int k = 0; k < directions_.columns(); ++k) {
    if (!(curvatures_[k] > flat)) continue;
    double slope = 0;
    for (int j = 0; j < directions_.rows(); ++j) slope += directions_(j, k) * gradient[j];
    for (int j = 0; j < directions_.rows(); ++j) step[j] -= directions_(j, k) * slope / curvatures_[k];
  }
}

// Goes as far as the first constraint in the way, which then binds. Returns whether there was one.
bool ActiveSet::take_step(const std::vector<double>& step) {
  double length = 1;
  double end = 0;
  const auto blocks = [&](Interval range, double value, double change) {
    if (change == 0 || range.contains(value + length * change)) return false;
    const double ahead = change > 0 ? range.hi : range.lo;
    if ((ahead - value) / change >= length) return false;
    end = ahead;
    length = std::max(0.0, (ahead - value) / change);
    return true;
  };
  int blocking_variable = -1;
  int blocking_row = -1;
  for (int j = 0; j < static_cast<int>(free_.size()); ++j) {
    if (blocks(problem_.box[free_[j]], point_[free_[j]], step[j])) blocking_variable = j;
  }
  for (int i = 0; i < static_cast<int>(problem_.rows.size()); ++i) {
    if (free_.empty() || std::find(rows_.begin(), rows_.end(), i) != rows_.end()) continue;
    const double change = problem_.jacobian({&i, 1}, free_).times(step)[0];
    if (blocks(problem_.rows[i]->range, problem_.evaluator.value(problem_.rows[i]->slot()), change))
      blocking_row = i;
  }
  for (std::size_t j = 0; j < free_.size(); ++j) {
    point_[free_[j]] = problem_.box[free_[j]].clamp(point_[free_[j]] + length * step[j]);
  }
  if (blocking_row >= 0) {
    rows_.push_back(blocking_row);
    targets_.push_back(end);
  } else if (blocking_variable >= 0) {
    point_[free_[blocking_variable]] = end;
    free_.erase(free_.begin() + blocking_variable);
  }
  return blocking_row >= 0 || blocking_variable >= 0;
}

// Lets go of one constraint that the objective pulls away from.
bool ActiveSet::release_one() {
  std::vector<double> pull(movable_.size());
  problem_.write_gradient(problem_.objective, movable_, pull.data());
  const double noise = 1e-12 * largest_entry(pull);
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    const TapeRow& row = *problem_.rows[rows_[i]];
    const double sign = targets_[i] == row.range.hi ? 1 : -1;
    if (row.is_equality() || sign * multipliers_[i] / row_factors_[i] >= -noise) continue;
    rows_.erase(rows_.begin() + static_cast<int>(i));
    targets_.erase(targets_.begin() + static_cast<int>(i));
    return true;
  }
  const std::vector<double> push = problem_.jacobian(rows_, movable_).transposed().times(multipliers_);
  for (std::size_t j = 0; j < movable_.size(); ++j) {
    const auto place = std::lower_bound(free_.begin(), free_.end(), movable_[j]);
    const double inward = point_[movable_[j]] == problem_.box[movable_[j]].lo ? 1 : -1;
    if ((place != free_.end() && *place == movable_[j]) || inward * (pull[j] + push[j]) >= -noise) continue;
    free_.insert(place, movable_[j]);
    return true;
  }
  return false;
}

void ActiveSet::refine(Budget& budget, int most_steps) {
  for (const int variable : movable_) {
    const double end = binding_end(problem_.box[variable], point_[variable]);
    if (!std::isnan(end)) point_[variable] = end;
  }
  linearise();
  double previous = kInfinity;
  for (int count = 0, releases = 0; count < most_steps; ++count) {
    if (free_.size() > kSmallSystem && budget.exhausted()) return;
    factorise();
    std::vector<double> residual(rows_.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      residual[i] = problem_.evaluator.value(problem_.rows[rows_[i]]->slot()) - targets_[i];
    }
    const std::vector<double> step = newton_step(gradient_, residual);
    if (!std::all_of(step.begin(), step.end(), [](double entry) { return std::isfinite(entry); })) return;
    const double size = largest_entry(step);
    const bool blocked = size > 0 && take_step(step);
    if (size > 0) linearise();
    const double scale = 1e-3 + largest_entry(point_);
    const bool converged = size <= 1e-14 * scale || (size >= previous && size < 1e-9 * scale);
    previous = blocked ? kInfinity : size;
    if (blocked || !converged) continue;
    if (++releases > 4 || !release_one()) return;
    linearise();
    previous = kInfinity;
  }
}

std::vector<std::vector<double>> ActiveSet::sensitivities(std::span<const int> parameters) {
  problem_.evaluator.move_to(point_);
  factorise();
  Matrix drifts = problem_.jacobian(rows_, parameters).transposed();
  for (int p = 0; p < drifts.rows(); ++p) {
    for (int i = 0; i < drifts.columns(); ++i) drifts(p, i) *= -row_factors_[i];
  }
  std::vector<std::vector<double>> rates = least_squares_of_rows(jacobian_, drifts);
  for (std::size_t p = 0; p < parameters.size(); ++p)
    step_along_rows(lagrangian_hessian_column(parameters[p]), rates[p]);
  return rates;
}

}  // namespace stackel
