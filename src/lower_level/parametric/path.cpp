#include "lower_level/parametric/path.h"

namespace stackel {
namespace {

constexpr int kInflations = 10;

std::vector<int> varying_parameters(const LowerLevel& level, std::span<const Interval> box) {
  std::vector<int> varying;
  for (int p = level.own_count(); p < level.size(); ++p) {
    if (box[p].lo < box[p].hi) varying.push_back(p);
  }
  return varying;
}

}  // namespace

Path::Path(LowerLevel& level, const Response& response, std::span<const Interval> box)
    : level_(&level),
      response_(&response),
      affine_box_(box.begin(), box.end()),
      error_(level.own_count(), {0, 0}),
      centre_(level.size()),
      varying_(varying_parameters(level, box)),
      taylor_(level.compiled().tape,
              response.is_constant() ? 0 : static_cast<int>(varying_.size() + response.dependents.size())) {
  const int own = level.own_count();
  std::vector<Interval> middle(level.size());
  for (int p = own; p < level.size(); ++p) middle[p] = Interval::point(centre_[p] = box[p].centre());
  for (int k = 0; k < own; ++k) {
    affine_box_[k] = middle[k] = Interval::point(response.offset[k]);
    for (int p = own; p < level.size(); ++p) {
      if (response.slope(k, p - own) == 0) continue;
      const Interval rate = Interval::point(response.slope(k, p - own));
      affine_box_[k] = affine_box_[k] + rate * box[p];
      middle[k] = middle[k] + rate * middle[p];
    }
  }
  BoxEvaluator& intervals = level.intervals();
  intervals.move_to(middle);
  at_centre_.resize(level.compiled().tape.size());
  for (int slot = 0; slot < level.compiled().tape.size(); ++slot) at_centre_[slot] = intervals.range(slot);
}

// Returns whether the Taylor models were evaluated too.
bool Path::move_to_box() {
  const std::vector<int>& dependents = response_->dependents;
  box_ = affine_box_;
  for (const int k : dependents) box_[k] = box_[k] + hull(error_[k], {0, 0});
  if (response_->is_constant() || !is_bounded(box_)) {
    level_->intervals().move_to(box_);
    return false;
  }

  const int own = level_->own_count();
  for (int k = 0; k < level_->size(); ++k) {
    taylor_.reset(
        k, k < own ? at_centre_[k] + Interval::point(hull(error_[k], {0, 0}).centre()) : at_centre_[k]);
  }
  int symbol = 0;
  for (const int p : varying_) {
    const double radius = (box_[p] - Interval::point(centre_[p])).magnitude();
    taylor_.add_symbol(p, symbol, radius);
    for (int k = 0; k < own; ++k) taylor_.add_symbol(k, symbol, response_->slope(k, p - own) * radius);
    ++symbol;
  }
  for (const int k : dependents) {
    const Interval error = hull(error_[k], {0, 0});
    taylor_.add_symbol(k, symbol++, (error - Interval::point(error.centre())).magnitude());
  }
  level_->intervals().move_to(box_, taylor_);
  return true;
}

std::optional<Path> Path::prove(LowerLevel& level, const Response& response, std::span<const Interval> box) {
  Path path(level, response, box);
  if (!response.held_rows.empty() && !path.enclose_dependents()) return std::nullopt;
  path.move_to_box();
  return path;
}

bool Path::holds(int row) const {
  return std::find(response_->held_rows.begin(), response_->held_rows.end(), row) !=
         response_->held_rows.end();
}

// One component of e - C * (rows(path + e) - targets), over all parameters and errors e; C is the inverse
// Jacobian.
Interval Path::newton_image(int dependent) {
  const Response& response = *response_;
  const int variable = response.dependents[dependent];
  std::vector<Term> terms = {{variable, 1}};
  Interval constant = -Interval::point(response.offset[variable]);
  for (int p = 0; p < response.slope.columns(); ++p)
    terms.push_back({level_->own_count() + p, -response.slope(variable, p)});
  for (int r = 0; r < static_cast<int>(response.held_rows.size()); ++r) {
    terms.push_back({level_->compiled().rows[response.held_rows[r]].slot(), -response.inverse(dependent, r)});
    constant = constant + Interval::point(response.inverse(dependent, r)) * datum(response.targets[r]);
  }
  return constant + taylor_.combine(terms);
}

// If that map sends a box of errors strictly into itself, then C is regular and the map has a fixed point
// there (Brouwer), which solves the rows.
bool Path::enclose_dependents() {
  const std::vector<int>& dependents = response_->dependents;
  std::vector<Interval> image(dependents.size(), {0, 0});
  for (int attempt = 0; attempt < kInflations; ++attempt) {
    for (std::size_t i = 0; i < dependents.size(); ++i) {
      const double margin = 0.1 * image[i].magnitude() +
                            1e-14 * (1e-100 + std::min(affine_box_[dependents[i]].magnitude(), 1e100));
      error_[dependents[i]] = hull(image[i], {0, 0}) + Interval{-margin, margin};
    }
    const auto is_defined = [&](int row) {
      return level_->intervals().is_defined(level_->compiled().rows[row].slot());
    };
    if (!move_to_box() || !std::all_of(response_->held_rows.begin(), response_->held_rows.end(), is_defined))
      return false;
    bool inside = true;
    for (std::size_t i = 0; i < dependents.size(); ++i) {
      image[i] = newton_image(static_cast<int>(i));
      if (!image[i].bounded()) return false;
      if (attempt > 2 && image[i].magnitude() > 2 * error_[dependents[i]].magnitude())
        return false;  // it diverges
      inside = inside && image[i].lo > error_[dependents[i]].lo && image[i].hi < error_[dependents[i]].hi;
    }
    if (!inside) continue;
    for (std::size_t i = 0; i < dependents.size(); ++i) error_[dependents[i]] = image[i];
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
  for (const Weighted& term : sum) {
    const TapeFunction* function = term.function;
    if (!intervals.is_defined(function->slot) || at_centre_[function->slot].empty()) return std::nullopt;
    const Interval weight = Interval::point(term.weight);
    natural = natural + weight * intervals.range(function->slot);
    centred = centred + weight * at_centre_[function->slot];
    const std::span<const Interval> gradient = intervals.gradient(*function);
    for (const int k : function->variables) course.slopes[k] = course.slopes[k] + weight * gradient[k];
    // To first order, a rounding error in a slot moves the function by the slot's size times its adjoint.
    const auto count_rounding = [&](int slot, double size) {
      course.rounding +=
          8 * kEpsilon * std::abs(term.weight) * size * std::min(gradient[slot].magnitude(), 1e8);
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
  for (int k = 0; k < own; ++k) {
    if (course.slopes[k].lo == 0 && course.slopes[k].hi == 0) continue;
    for (int p = own; p < level_->size(); ++p) {
      const double rate = response_->slope(k, p - own);
      if (rate != 0) course.slopes[p] = course.slopes[p] + course.slopes[k] * Interval::point(rate);
    }
  }
  for (int p = own; p < level_->size(); ++p) {
    if (course.slopes[p].lo == 0 && course.slopes[p].hi == 0) continue;
    centred = centred + course.slopes[p] * (box_[p] - Interval::point(centre_[p]));
  }
  course.range = intersect(natural, centred + drift);
  return course;
}

}  // namespace stackel
