#include "random/level_search.h"

#include <algorithm>
#include <cmath>

#include "random/active_sets.h"

namespace stackel::sample {
namespace {

/// Differences between rounding and this are decided by the solver's tolerances, either way.
constexpr double kDoubt = 1e-4;

}  // namespace

LevelSearch::LevelSearch(const RandomModel& model, const Level& level, int grid_size)
    : model_(model), level_(level) {
  for (const int variable : level.free) {
    if (!model.variables[variable].integer) continuous_.push_back(variable);
  }
  if (level.quadratic) steps_ = 0;
  while (steps_ > 0 && !all_integer() && std::pow(2 * steps_, continuous_.size()) <= grid_size) steps_ *= 2;
}

double LevelSearch::width(int variable) const {
  return model_.variables[variable].upper - model_.variables[variable].lower;
}

void LevelSearch::move(Point& point, int variable, double distance) const {
  const Variable& range = model_.variables[variable];
  point[variable] = std::clamp<double>(point[variable] + distance, range.lower, range.upper);
}

void LevelSearch::define(Point& point) const {
  for (const Definition& definition : level_.definitions)
    point[definition.variable] = definition.solved(point);
}

bool LevelSearch::any(Point point, const std::function<bool(const Point&)>& visit) const {
  for (const int variable : level_.free) point[variable] = model_.variables[variable].lower;
  const auto advances = [&](int variable) {
    const Variable& range = model_.variables[variable];
    if (!range.integer && steps_ == 0) return false;
    point[variable] += range.integer ? 1 : width(variable) / steps_;
    if (point[variable] <= range.upper) return true;
    point[variable] = range.lower;
    return false;
  };
  do {
    define(point);
    if (visit(point)) return true;
  } while (std::any_of(level_.free.begin(), level_.free.end(), advances));
  return false;
}

double LevelSearch::excess(const Point& point) const {
  double worst = -1;
  for (const Row& row : level_.rows) {
    const double value = row.body.at(point);
    if (!std::isfinite(value)) return kHuge;
    worst = std::max(worst, row.equality ? std::abs(value) : value);
  }
  for (const Definition& definition : level_.definitions) {
    const Variable& range = model_.variables[definition.variable];
    const double value = point[definition.variable];
    if (!std::isfinite(value)) return kHuge;
    worst = std::max({worst, range.lower - value, value - range.upper});
  }
  return worst;
}

double LevelSearch::violation(const Point& point) const {
  double worst = excess(point);
  for (const Definition& definition : level_.definitions)
    worst = std::max(worst, std::abs(definition.residual().at(point)));
  for (const int variable : level_.free) {
    const Variable& range = model_.variables[variable];
    const double value = point[variable];
    worst = std::max({worst, range.lower - value, value - range.upper});
    if (range.integer && value != std::round(value)) return kHuge;
  }
  return worst;
}

double LevelSearch::spread(const Point& point, const Measure& measure) const {
  if (all_integer()) return 0;
  const double centre = measure(point);
  double sum = 0;
  for (const int variable : continuous_) {
    double largest = 0;
    for (const int direction : {-1, 1}) {
      Point neighbour = point;
      move(neighbour, variable, direction * width(variable) / steps_);
      define(neighbour);
      largest = std::max(largest, std::abs(measure(neighbour) - centre));
    }
    sum += largest;
  }
  return sum + kDoubt;
}

Point LevelSearch::refined(Point point, int halvings, const Measure& measure) const {
  if (all_integer()) return point;
  const int neighbours = static_cast<int>(std::pow(3, continuous_.size()));
  double best = measure(point);
  double step = 0.5 / steps_;
  Point trial;
  for (int rounds = 8 * halvings; rounds > 0 && halvings > 0; --rounds) {
    const Point centre = point;
    for (int code = 0; code < neighbours; ++code) {
      trial = centre;
      int digits = code;
      for (const int variable : continuous_) {
        move(trial, variable, (digits % 3 - 1) * step * width(variable));
        digits /= 3;
      }
      define(trial);
      const double value = trial == centre ? best : measure(trial);
      if (value >= best) continue;
      best = value;
      point = trial;
    }
    if (point != centre) continue;
    step /= 2;
    --halvings;
  }
  return point;
}

double LevelSearch::feasible_value(const Point& point) const {
  const double value = excess(point) <= kRounding ? level_.objective.at(point) : kHuge;
  return std::isfinite(value) ? value : kHuge;
}

Optima LevelSearch::optima(const Point& point) const {
  return level_.quadratic || all_integer() ? enumerated(point) : sampled(point);
}

Optima LevelSearch::enumerated(const Point& point) const {
  Optima optima{.complete = all_integer()};
  std::vector<Point> candidates;
  any(point, [&](const Point& integers) {
    if (all_integer()) candidates.push_back(integers);
    if (!all_integer()) add_stationary_points(model_, level_, continuous_, integers, candidates);
    return false;
  });
  for (const Point& candidate : candidates) {
    optima.value = std::min(optima.value, feasible_value(candidate));
    const double over = excess(candidate);
    if (over > kRounding && over < kDoubt) optima.certain = optima.complete = false;
  }
  for (const Point& candidate : candidates) {
    const double loss = feasible_value(candidate) - optima.value;
    if (loss <= kRounding) optima.points.push_back(candidate);
    if (loss > kRounding && loss < kDoubt * (1 + std::abs(optima.value))) optima.complete = false;
  }
  return optima;
}

// The refined best point of the grid. It is certain unless a distant cell might hold one as good.
Optima LevelSearch::sampled(const Point& point) const {
  const Measure value = [&](const Point& at) { return feasible_value(at); };
  const Measure objective = [&](const Point& at) { return level_.objective.at(at); };
  const Measure over = [&](const Point& at) { return excess(at); };
  Optima optima{.complete = false};
  Point best;
  any(point, [&](const Point& at) {
    if (const double here = value(at); here < optima.value) {
      optima.value = here;
      best = at;
    }
    return false;
  });
  if (best.empty()) return optima;
  best = refined(best, 34, value);
  optima.value = value(best);
  optima.certain = !any(point, [&](const Point& at) {
    const bool near = std::all_of(level_.free.begin(), level_.free.end(), [&](int k) {
      return std::abs(at[k] - best[k]) <= (model_.variables[k].integer ? 0 : 4 * width(k) / steps_);
    });
    return !near && objective(at) - optima.value < 2 &&
           objective(at) - spread(at, objective) <= optima.value && over(at) - spread(at, over) <= kRounding;
  });
  optima.exact = std::all_of(continuous_.begin(), continuous_.end(), [&](int k) {
    return best[k] == model_.variables[k].lower || best[k] == model_.variables[k].upper;
  });
  optima.points = {best};
  return optima;
}

}  // namespace stackel::sample
