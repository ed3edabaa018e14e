// Over a polyhedron this is an LP. With an ellipsoid q(u) <= 0, every weight s > 0 gives the ceiling
//   -min (q(u) - s g'u) / s   over the polyhedron,
// and the best one is exact. The minimiser's distance from the centre is about proportional to s, so secants
// find it.
#include "lower_level/robust/support.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace stackel {
namespace {

constexpr int kMostWeights = 60;
constexpr double kFastestGrowth = 100;
constexpr std::int64_t kNodesForAnExtreme = 100000;

double value_of(std::span<const double> slopes, std::span<const double> point) {
  return std::inner_product(slopes.begin(), slopes.end(), point.begin(), 0.0);
}

/// A weight, and by what share its minimiser overshoots the ellipsoid.
struct Trial {
  double weight;
  double excess;
};

double next_weight(Trial before, Trial last, Interval bracket) {
  const double secant =
      last.weight - last.excess * (last.weight - before.weight) / (last.excess - before.excess);
  if (std::isinf(bracket.hi))
    return secant > last.weight ? std::min(secant, kFastestGrowth * last.weight)
                                : kFastestGrowth * last.weight;
  return secant > bracket.lo && secant < bracket.hi ? secant : bracket.centre();
}

}  // namespace

Support::Support(const ScenarioSet& set, Budget& budget)
    : set_(set), form_(set.ellipsoid.value_or(Polynomial())), budget_(budget) {
  const Milp& polyhedron = set.polyhedron;
  if (std::ranges::count(polyhedron.integer, 1) > 0) tree_ = std::make_unique<Tree>(polyhedron);
  lp_.load(polyhedron);
  lp_.set_budget(budget);
  if (!set.ellipsoid) return;
  linear_.resize(polyhedron.column_count());
  diagonal_.resize(linear_.size());
  for (const LinearEntry& entry : form_.linear) linear_[entry.variable] += entry.coefficient;
  std::vector<QuadraticCost> quadratic;
  bool is_diagonal = polyhedron.rows.size() == 0;
  for (const auto& [first, second, coefficient] : form_.quadratic) {
    quadratic.push_back({first, second, coefficient});
    diagonal_[first] += coefficient;
    is_diagonal = is_diagonal && first == second;
  }
  if (is_diagonal) return;
  diagonal_.clear();
  lp_.set_quadratic(quadratic);
}

Extreme Support::maximise(std::span<const double> slopes, double precision) {
  ++budget_.counts.subproblems;
  if (std::ranges::all_of(slopes, [](double slope) { return slope == 0; })) return {set_.centre, 0, 0};
  return set_.ellipsoid ? over_ellipsoid(slopes, precision) : over_polyhedron(slopes, precision);
}

Extreme Support::over_polyhedron(std::span<const double> slopes, double precision) {
  for (int j = 0; j < std::ssize(slopes); ++j)
    tree_ ? tree_->set_cost(j, -slopes[j]) : lp_.set_cost(j, -slopes[j]);
  if (tree_) {
    const Outcome& found =
        tree_->solve({.abs_gap = precision, .feas_tol = 1e-11, .node_limit = kNodesForAnExtreme}, budget_);
    return {found.point, -found.objective, -found.bound};
  }
  if (lp_.solve() != LpStatus::optimal) return {};
  return {{lp_.primal().begin(), lp_.primal().end()}, -lp_.objective(), -lp_.safe_bound()};
}

double Support::form_at(std::span<const double> point) const {
  double sum = form_.constant + value_of(linear_, point);
  for (const QuadraticEntry& entry : form_.quadratic)
    sum += entry.coefficient * point[entry.first] * point[entry.second];
  return sum;
}

/// Returns a lower bound on the minimum, without the form's constant.
double Support::minimise_lagrangian(std::span<const double> slopes, double weight,
                                    std::vector<double>& point) {
  const Milp& box = set_.polyhedron;
  if (diagonal_.empty()) {
    for (int j = 0; j < box.column_count(); ++j) lp_.set_cost(j, linear_[j] - weight * slopes[j]);
    if (lp_.solve() != LpStatus::optimal) return -kInfinity;
    point.assign(lp_.primal().begin(), lp_.primal().end());
    return lp_.safe_bound();
  }
  long double least = 0;
  long double magnitude = 0;
  for (int j = 0; j < box.column_count(); ++j) {
    const double pull = weight * slopes[j] - linear_[j];
    const double wanted = pull == 0 ? 0 : (diagonal_[j] > 0 ? 0.5 * pull / diagonal_[j] : pull * kInfinity);
    point[j] = Interval{box.lower[j], box.upper[j]}.clamp(wanted);
    least += point[j] * (diagonal_[j] * point[j] - pull);
    magnitude += std::abs(point[j]) *
                 (diagonal_[j] * std::abs(point[j]) + std::abs(weight * slopes[j]) + std::abs(linear_[j]));
  }
  return std::isfinite(magnitude) ? static_cast<double>(least - 4 * kEpsilon * magnitude) : -kInfinity;
}

/// By convexity, the form lies below its chord from the centre.
void Support::pull_inside(std::vector<double>& point) const {
  const double outside = form_at(point);
  if (outside <= 0) return;
  const double inside = form_at(set_.centre);
  const double share = inside / (inside - outside);
  for (std::size_t j = 0; j < point.size(); ++j)
    point[j] = set_.centre[j] + share * (point[j] - set_.centre[j]);
}

Extreme Support::over_ellipsoid(std::span<const double> slopes, double precision) {
  const double depth = -form_at(set_.centre);
  const double length = std::sqrt(value_of(slopes, slopes));
  Extreme best{set_.centre, value_of(slopes, set_.centre)};
  std::vector<double> point(slopes.size());
  Interval bracket{0, kInfinity};
  Trial before{0, -1};
  double weight = last_weight_ / length;
  for (int round = 0; round < kMostWeights && best.ceiling - best.value > precision; ++round) {
    const double least = minimise_lagrangian(slopes, weight, point);
    if (least == -kInfinity) break;
    best.ceiling = std::min(best.ceiling, -(least + form_.constant) / weight);
    const Trial last{weight, std::sqrt(std::max(0.0, 1 + form_at(point) / depth)) - 1};
    if (std::abs(last.excess) < 0.1) last_weight_ = weight * length;
    pull_inside(point);
    if (const double value = value_of(slopes, point); value > best.value) best = {point, value, best.ceiling};
    (last.excess > 0 ? bracket.hi : bracket.lo) = weight;
    if (bracket.width() <= 4 * kEpsilon * weight) break;
    weight = next_weight(std::exchange(before, last), last, bracket);
  }
  return best;
}

}  // namespace stackel
