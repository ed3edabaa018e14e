#include "methods/lower_level/response.h"

#include "subsolvers/active_set.h"

namespace stackel {
namespace {

constexpr int kInflations = 5;

/// A path steeper than this holds only on boxes too small to be of use.
constexpr double kSteepest = 1e8;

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
  for (int j = 0; j < square.rows(); ++j) {
    std::vector<double> unit(square.rows());
    unit[j] = factors[j];
    const std::vector<double> column = least_squares(square, unit);
    for (int i = 0; i < square.rows(); ++i) inverse(i, j) = column[i];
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
  for (int p = level.own_count(); p < level.size() && !free.empty(); ++p) {
    const std::vector<double> rates = active.sensitivity(p);
    for (std::size_t j = 0; j < free.size(); ++j) response.slope(free[j], p - level.own_count()) = rates[j];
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

Response make_response(LowerLevel& level, std::span<const Interval> box, std::vector<double> point,
                       Tracking tracking) {
  const int own = level.own_count();
  Response response{.anchor = std::move(point), .slope = Matrix(own, level.size() - own)};
  const LocalProblem& local = level.local(box, response.anchor);
  local.evaluator.move_to(response.anchor);
  if (tracking == Tracking::optimum) {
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

Path::Path(LowerLevel& level, const Response& response, std::span<const Interval> box)
    : level_(&level),
      response_(&response),
      affine_box_(box.begin(), box.end()),
      error_(level.own_count(), {0, 0}),
      centre_(level.size()) {
  const int own = level.own_count();
  std::vector<Interval> middle(level.size());
  for (int p = own; p < level.size(); ++p) middle[p] = Interval::point(centre_[p] = box[p].centre());
  for (int k = 0; k < own; ++k) {
    affine_box_[k] = middle[k] = Interval::point(response.offset[k]);
    for (int p = own; p < level.size(); ++p) {
      const Interval rate = Interval::point(response.slope(k, p - own));
      affine_box_[k] = affine_box_[k] + rate * box[p];
      middle[k] = middle[k] + rate * middle[p];
    }
  }
  BoxEvaluator& intervals = level.intervals();
  intervals.move_to(middle);
  at_centre_.resize(level.compiled().tape.size());
  for (int slot = 0; slot < level.compiled().tape.size(); ++slot) at_centre_[slot] = intervals.range(slot);
  move_to_box();
}

void Path::move_to_box() {
  box_ = affine_box_;
  for (const int k : response_->dependents) box_[k] = box_[k] + hull(error_[k], {0, 0});
  level_->intervals().move_to(box_);
}

std::optional<Path> Path::prove(LowerLevel& level, const Response& response, std::span<const Interval> box) {
  Path path(level, response, box);
  if (!response.held_rows.empty() && !path.enclose_dependents()) return std::nullopt;
  return path;
}

bool Path::holds(int row) const {
  return std::find(response_->held_rows.begin(), response_->held_rows.end(), row) !=
         response_->held_rows.end();
}

// With C the inverse Jacobian, e -> e - C * rows(path + e) maps the box E into -C * residual + (I - C * J) *
// E. If that lies strictly inside E, the map has a fixed point there, which solves the rows.
bool Path::enclose_dependents() {
  const Response& response = *response_;
  const int count = static_cast<int>(response.dependents.size());
  const std::vector<TapeRow>& rows = level_->compiled().rows;
  std::vector<Interval> newton(count, {0, 0});
  for (int r = 0; r < count; ++r) {
    const std::optional<Course> row = course(rows[response.held_rows[r]].function);
    if (!row || !row->range.bounded()) return false;
    const Interval residual = row->range - datum(response.targets[r]);
    for (int i = 0; i < count; ++i)
      newton[i] = newton[i] - Interval::point(response.inverse(i, r)) * residual;
  }

  std::vector<Interval> image = newton;
  std::vector<Interval> contraction(static_cast<std::size_t>(count) * count);
  for (int attempt = 0; attempt < kInflations; ++attempt) {
    for (int i = 0; i < count; ++i) {
      const double margin =
          0.15 * image[i].magnitude() + 1e-17 * (1e-100 + box_[response.dependents[i]].magnitude());
      error_[response.dependents[i]] = hull(image[i], {0, 0}) + Interval{-margin, margin};
      for (int j = 0; j < count; ++j) contraction[i * count + j] = Interval::point(i == j ? 1 : 0);
    }
    move_to_box();
    for (int r = 0; r < count; ++r) {
      const TapeFunction& function = rows[response.held_rows[r]].function;
      if (!level_->intervals().is_defined(function.slot)) return false;
      const std::span<const Interval> gradient = level_->intervals().gradient(function);
      for (int j = 0; j < count; ++j) {
        if (!std::binary_search(function.variables.begin(), function.variables.end(), response.dependents[j]))
          continue;
        for (int i = 0; i < count; ++i) {
          Interval& entry = contraction[i * count + j];
          entry = entry - Interval::point(response.inverse(i, r)) * gradient[response.dependents[j]];
        }
      }
    }
    bool inside = true;
    for (int i = 0; i < count; ++i) {
      image[i] = newton[i];
      for (int j = 0; j < count; ++j)
        image[i] = image[i] + contraction[i * count + j] * error_[response.dependents[j]];
      if (!image[i].bounded()) return false;
      inside = inside && image[i].lo > error_[response.dependents[i]].lo &&
               image[i].hi < error_[response.dependents[i]].hi;
    }
    if (!inside) continue;
    for (int i = 0; i < count; ++i) error_[response.dependents[i]] = image[i];
    move_to_box();
    return true;
  }
  return false;
}

std::optional<Path::Course> Path::course(const TapeFunction& function) const {
  const Weighted single = {&function, 1};
  return course({&single, 1});
}

std::optional<Path::Course> Path::course(std::span<const Weighted> sum) const {
  BoxEvaluator& intervals = level_->intervals();
  const int own = level_->own_count();
  Course course{.slopes = std::vector<Interval>(level_->size(), {0, 0})};
  Interval natural = {0, 0};
  Interval centred = {0, 0};
  for (const auto& [function, factor] : sum) {
    if (!intervals.is_defined(function->slot) || at_centre_[function->slot].empty()) return std::nullopt;
    const Interval weight = Interval::point(factor);
    natural = natural + weight * intervals.range(function->slot);
    centred = centred + weight * at_centre_[function->slot];
    const std::span<const Interval> gradient = intervals.gradient(*function);
    for (const int k : function->variables) course.slopes[k] = course.slopes[k] + weight * gradient[k];
    // To first order, a rounding error in a slot moves the function by the slot's size times its adjoint.
    const auto count_rounding = [&](int slot, double size) {
      course.rounding += 8 * kEpsilon * std::abs(factor) * size * std::min(gradient[slot].magnitude(), 1e8);
    };
    for (const int slot : function->operations)
      count_rounding(slot, std::min(intervals.range(slot).magnitude(), 1e300));
    for (const int k : function->variables) {
      if (k < own) count_rounding(k, std::abs(response_->offset[k]) + std::min(box_[k].magnitude(), 1e300));
    }
  }
  Interval drift = {0, 0};
  for (const int k : response_->dependents) drift = drift + course.slopes[k] * error_[k];
  course.deviation = drift.magnitude();
  for (int p = own; p < level_->size(); ++p) {
    for (int k = 0; k < own; ++k) {
      course.slopes[p] = course.slopes[p] + course.slopes[k] * Interval::point(response_->slope(k, p - own));
    }
    centred = centred + course.slopes[p] * (box_[p] - Interval::point(centre_[p]));
  }
  course.range = intersect(natural, centred + drift);
  return course;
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
