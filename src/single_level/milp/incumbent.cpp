#include "single_level/milp/incumbent.h"

#include <tuple>

namespace stackel {

void Incumbent::start(const Query& query, double constant, double step) {
  query_ = query;
  constant_ = constant;
  step_ = step;
  outcome_.objective = closed_bound_ = kInfinity;
  outcome_.point.clear();
  outcome_.message.clear();
  unbounded_ = false;
  floor_ = -kInfinity;
  update_cutoffs();
}

bool Incumbent::offer(std::span<const double> point, double objective) {
  if (!(objective < improvement_limit())) return false;
  outcome_.point.assign(point.begin(), point.end());
  outcome_.objective = objective;
  update_cutoffs();
  return true;
}

void Incumbent::declare_unbounded(const Ray& ray) {
  if (!unbounded_) outcome_.ray = ray;
  unbounded_ = true;
}

Incumbent::News Incumbent::news(double known) const {
  News news{.closed_bound = closed_bound_, .floor = floor_, .message = outcome_.message};
  if (outcome_.objective < known)
    std::tie(news.point, news.objective) = std::tie(outcome_.point, outcome_.objective);
  if (unbounded_) news.ray = outcome_.ray;
  return news;
}

void Incumbent::hear(const News& news) {
  offer(news.point, news.objective);
  closed_bound_ = std::min(closed_bound_, news.closed_bound);
  floor_ = std::max(floor_, news.floor);
  if (news.ray) declare_unbounded(*news.ray);
  if (outcome_.message.empty()) outcome_.message = news.message;
}

double Incumbent::bound_given(double open_bound) const {
  if (unbounded_) return -kInfinity;
  return std::min(std::max(floor_, std::min(round_up(open_bound), closed_bound_)), improvement_limit());
}

const Outcome& Incumbent::conclude(double open_bound) {
  outcome_.bound = bound_given(open_bound);
  const double rounding = 1e-8 * (1 + std::abs(outcome_.objective - constant_));
  if (unbounded_) {
    outcome_.status = Status::unbounded;
    outcome_.objective = kInfinity;
    outcome_.point.clear();
  } else if (outcome_.has_point()) {
    const bool proved =
        outcome_.objective - outcome_.bound <= std::max(query_.gap_at(outcome_.objective), rounding);
    outcome_.status = proved ? Status::optimal : Status::limit;
  } else {
    outcome_.status = outcome_.bound >= query_.cutoff ? Status::infeasible : Status::limit;
  }
  if (outcome_.status != Status::limit) outcome_.message.clear();
  return outcome_;
}

void Incumbent::update_cutoffs() {
  // The least bound that rounds up to `value` or more.
  const auto threshold = [&](double value) {
    if (step_ <= 0 || !std::isfinite(value)) return value;
    return std::min(value, round_up(value) - step_ * (1 - 1e-4));
  };
  const double objective = outcome_.objective;
  const double close_enough = outcome_.has_point() ? objective - 0.9 * query_.gap_at(objective) : kInfinity;
  prune_above_ = threshold(std::min(query_.cutoff, close_enough));
  fix_above_ = threshold(improvement_limit());
}

double Incumbent::round_up(double bound) const {
  if (step_ <= 0 || !std::isfinite(bound)) return bound;
  const double rounding = 4 * kEpsilon * (std::abs(bound) + std::abs(constant_));
  const double steps = std::ceil((bound - constant_ - rounding) / step_ - 1e-5);
  return std::max(bound, constant_ + steps * step_);
}

}  // namespace stackel
