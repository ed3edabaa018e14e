#include "single_level/spatial/convex_bounder.h"

#include <array>

namespace stackel {
namespace {

/// Enough for a minimum as flat as y^4's, toward which each step goes only a third of the way.
constexpr int kMostSteps = 30;

}  // namespace

ConvexBounder::ConvexBounder(const CompiledProblem& problem) : problem_(problem), evaluator_(problem.tape) {}

// Variables that the slope presses against a bound stay there. False if the point does not move.
bool ConvexBounder::take_newton_step(std::span<const Interval> box) {
  constexpr int kMost = HessianEvaluator::kMostVariables;
  std::array<int, kMost> moving{};
  int count = 0;
  for (int i = 0; i < static_cast<int>(free_.size()); ++i) {
    const Interval range = box[free_[i]];
    if (point_[free_[i]] != (evaluator_.slope(i).centre() > 0 ? range.lo : range.hi)) moving[count++] = i;
  }
  std::array<std::array<double, kMost + 1>, kMost> system{};
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) system[i][j] = evaluator_.curvature(moving[i], moving[j]).centre();
    system[i][count] = -evaluator_.slope(moving[i]).centre();
  }
  for (int k = 0; k < count; ++k) {
    system[k][k] = std::max(system[k][k], 1e-100);
    for (int i = 0; i < count; ++i) {
      const double factor = i == k ? 0 : system[i][k] / system[k][k];
      for (int j = k; j <= count; ++j) system[i][j] -= factor * system[k][j];
    }
  }
  bool moved = false;
  for (int i = 0; i < count; ++i) {
    double& value = point_[free_[moving[i]]];
    const double next = box[free_[moving[i]]].clamp(value + system[i][count] / system[i][i]);
    if (std::isnan(next)) return false;
    moved = moved || std::abs(next - value) > 4 * kEpsilon * std::abs(value);
    value = next;
  }
  return moved;
}

double ConvexBounder::bound(std::span<const Interval> box, double cutoff) {
  const TapeFunction& objective = problem_.objective;
  free_.clear();
  for (const int variable : objective.variables) {
    if (!box[variable].bounded()) return -kInfinity;
    if (box[variable].width() > 0) free_.push_back(variable);
  }
  if (free_.size() > HessianEvaluator::kMostVariables || !evaluator_.enclose(objective, free_, box) ||
      !evaluator_.is_convex())
    return -kInfinity;

  point_.resize(problem_.variable_count());
  at_point_.resize(point_.size());
  for (std::size_t k = 0; k < point_.size(); ++k) point_[k] = box[k].centre();
  double best = -kInfinity;
  for (int step = 0; step < kMostSteps; ++step) {
    for (const int variable : objective.variables) at_point_[variable] = Interval::point(point_[variable]);
    if (!evaluator_.enclose(objective, free_, at_point_)) break;
    Interval tangent = evaluator_.value();
    for (int i = 0; i < static_cast<int>(free_.size()); ++i)
      tangent = tangent + evaluator_.slope(i) * (box[free_[i]] - at_point_[free_[i]]);
    best = std::max(best, tangent.lo);
    const bool converged = evaluator_.value().lo - best <= 1e-15 * (1 + std::abs(best));
    if (best >= cutoff || converged || !take_newton_step(box)) break;
  }
  return best;
}

}  // namespace stackel
