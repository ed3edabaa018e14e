#include "random/brute_force.h"

#include <algorithm>
#include <cmath>

namespace stackel::sample {
namespace {

/// What an inexact reply may change in the leader's objective and rows.
constexpr double kReplyError = 2e-3;

LevelSearch follower_search(const RandomModel& model, const Level& follower) {
  const auto continuous = std::count_if(follower.free.begin(), follower.free.end(),
                                        [&](int k) { return !model.variables[k].integer; });
  return {model, follower, continuous > 1 ? 1024 : 128};
}

/// Where the best value is only approached, the leader may come within a few last digits of the choice at
/// which another integer reply becomes feasible.
bool is_just_shut_out(const LevelSearch& search, const Optima& best) {
  const auto misses_a_row = [&](const Point& reply) { return search.excess(reply) > kRounding / 10; };
  return search.all_integer() && !best.points.empty() && std::ranges::all_of(best.points, misses_a_row);
}

int leader_grid_size(const RandomModel& model) {
  if (!model.followers.empty()) return 64;
  if (!model.requirements.empty()) return 256;
  const auto integers = std::count_if(model.variables.begin(), model.variables.end(),
                                      [](const Variable& variable) { return variable.integer; });
  return 4096 >> std::min<int>(2 * integers, 8);
}

class RequirementSearch {
 public:
  RequirementSearch(const RandomModel& model, const Requirement& requirement)
      : scenarios_(model, requirement.scenarios, requirement.scenarios.free.size() > 1 ? 1024 : 256),
        recourse_(model, requirement.recourse, 32) {}

  /// Every cell that might hold a scenario has one recourse that serves the whole cell.
  bool surely_holds(const Point& design) const {
    const LevelSearch::Measure outside = [&](const Point& at) { return scenarios_.excess(at); };
    const LevelSearch::Measure unmet = [&](Point at) {
      recourse_.define(at);
      return recourse_.excess(at);
    };
    return !scenarios_.any(design, [&](const Point& scenario) {
      const bool served = recourse_.any(scenario, [&](const Point& at) {
        const double over = recourse_.excess(at);
        return over <= kRounding && over + scenarios_.spread(at, unmet) <= kRounding;
      });
      return !served && outside(scenario) - scenarios_.spread(scenario, outside) <= 1e-9;
    });
  }

  /// Some scenario has no cell of recourse that might serve it.
  bool surely_fails(const Point& design, double tolerance) const {
    const LevelSearch::Measure unmet = [&](const Point& at) { return recourse_.excess(at); };
    return scenarios_.any(design, [&](const Point& scenario) {
      return scenarios_.excess(scenario) <= 0 && !recourse_.any(scenario, [&](const Point& at) {
        return unmet(at) <= tolerance || unmet(at) - recourse_.spread(at, unmet) <= tolerance;
      });
    });
  }

 private:
  LevelSearch scenarios_;
  LevelSearch recourse_;
};

class Search {
 public:
  explicit Search(const RandomModel& model)
      : model_(model),
        leader_(model, model.leader, leader_grid_size(model)),
        exhaustive_(leader_.all_integer()) {
    for (const Level& follower : model.followers) followers_.push_back(follower_search(model, follower));
    for (const Requirement& requirement : model.requirements) requirements_.emplace_back(model, requirement);
  }

  Reference run() {
    const Point origin(model_.variables.size(), 0);
    if (model_.leader.quadratic) {
      const Optima optima = leader_.optima(origin);
      return {optima.value, optima.certain ? optima.value : -kHuge,
              optima.points.empty() ? Point{} : optima.points.front()};
    }
    Point best;
    leader_.any(origin, [&](const Point& choice) {
      const double before = reference_.upper;
      if (value_of(choice) < before) best = choice;
      return false;
    });
    if (!best.empty())
      leader_.refined(best, followers_.empty() ? 14 : 5,
                      [&](const Point& choice) { return value_of(choice); });
    if (exhaustive_) reference_.lower = reference_.upper;
    return reference_;
  }

 private:
  /// Records the leader's choice with each combination of optimal replies, and returns the best value.
  double value_of(const Point& choice, std::size_t follower = 0, bool exact = true) {
    if (follower == followers_.size()) return record(choice, exact);
    const Optima replies = followers_[follower].optima(choice);
    exhaustive_ = exhaustive_ && replies.complete;
    double best = kHuge;
    if (!replies.certain) return best;
    for (const Point& reply : replies.points)
      best = std::min(best, value_of(reply, follower + 1, exact && replies.exact));
    return best;
  }

  double record(const Point& point, bool exact) {
    const double over = leader_.excess(point);
    if (over > kRounding && over < 1e-4) exhaustive_ = false;
    double value = model_.leader.objective.at(point);
    if (over > (exact ? kRounding : -kReplyError) || !std::isfinite(value)) return kHuge;
    if (!requirements_.empty() && value > reference_.upper) return kHuge;
    for (const RequirementSearch& requirement : requirements_) {
      if (requirement.surely_holds(point)) continue;
      exhaustive_ = exhaustive_ && requirement.surely_fails(point, 1e-4);
      return kHuge;
    }
    if (exact && value < feasible_value_) {
      feasible_value_ = value;
      reference_.feasible = point;
    }
    if (!exact) value += kReplyError;
    reference_.upper = std::min(reference_.upper, value);
    return value;
  }

  const RandomModel& model_;
  LevelSearch leader_;
  std::vector<LevelSearch> followers_;
  std::vector<RequirementSearch> requirements_;
  bool exhaustive_;
  Reference reference_;
  double feasible_value_ = kHuge;
};

}  // namespace

Reference brute_force(const RandomModel& model) { return Search(model).run(); }

std::string refutation(const RandomModel& model, const Point& point, double tolerance) {
  if (LevelSearch(model, model.leader, 1).violation(point) > tolerance) return "it breaks a leader's row";
  for (const Level& follower : model.followers) {
    const LevelSearch search = follower_search(model, follower);
    if (search.violation(point) > tolerance) return "it breaks a follower's row";
    const double value = follower.objective.at(point);
    const Optima best = search.optima(point);
    if (best.value < value - 2e-5 * (1 + std::abs(value)) && !is_just_shut_out(search, best))
      return "a follower has a better reply";
  }
  for (const Requirement& requirement : model.requirements) {
    if (RequirementSearch(model, requirement).surely_fails(point, 10 * tolerance))
      return "it fails in a scenario";
  }
  return "";
}

}  // namespace stackel::sample
