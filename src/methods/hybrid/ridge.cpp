#include "methods/hybrid/ridge.h"

namespace stackel {
namespace {

constexpr int kMostRidgeSteps = 6;

/// A local optimum of the recourse, with its excess and the rates at which that changes.
struct Branch {
  std::vector<double> point;
  double excess = kInfinity;
  std::vector<double> rates;
};

class RidgeFinder {
 public:
  RidgeFinder(const Requirement& requirement, Recourse& recourse, const std::vector<double>& point)
      : requirement_(requirement), recourse_(recourse) {
    for (int k = 0; k < std::ssize(requirement.scenario); ++k) {
      const Unknown& unknown = requirement.scenario[k];
      const double value = point[unknown.index];
      if (!unknown.integer && unknown.lower < value && value < unknown.upper) free_.push_back(k);
    }
  }

  bool can_move() const { return !free_.empty(); }

  Branch branch_from(std::vector<double> point) {
    const double excess = recourse_.improve(point);
    std::vector<double> rates = excess < kInfinity ? recourse_.sensitivities(point) : std::vector<double>();
    return {std::move(point), excess, std::move(rates)};
  }

  /// Newton's method for a scenario at which both have the same excess. False unless they slope against each
  /// other all the way there.
  bool meet(Branch& a, Branch& b) {
    for (int step = 0; step < kMostRidgeSteps && are_opposed(a, b); ++step) {
      const double lead = a.excess - b.excess;
      if (std::abs(lead) <= 1e-7 * (1 + std::abs(a.excess))) return true;
      const std::vector<double> direction = levelling(a, b);
      for (const int k : free_) {
        const Unknown& unknown = requirement_.scenario[k];
        a.point[unknown.index] = b.point[unknown.index] =
            std::clamp(a.point[unknown.index] + lead * direction[k], unknown.lower, unknown.upper);
      }
      a = branch_from(std::move(a.point));
      b = branch_from(std::move(b.point));
    }
    return false;
  }

  /// The shortest move of the scenario that takes one unit off a's lead over b.
  std::vector<double> levelling(const Branch& a, const Branch& b) const {
    std::vector<double> direction(requirement_.scenario.size());
    double squares = 0;
    for (const int k : free_) {
      direction[k] = b.rates[requirement_.scenario[k].index] - a.rates[requirement_.scenario[k].index];
      squares += direction[k] * direction[k];
    }
    for (double& entry : direction) entry /= squares;
    return direction;
  }

 private:
  bool are_opposed(const Branch& a, const Branch& b) const {
    if (a.rates.empty() || b.rates.empty()) return false;
    double agreement = 0;
    for (const int k : free_)
      agreement += a.rates[requirement_.scenario[k].index] * b.rates[requirement_.scenario[k].index];
    return agreement < -1e-10;
  }

  const Requirement& requirement_;
  Recourse& recourse_;
  std::vector<int> free_;  // the positions of the scenario variables that are not on a bound
};

/// The point with its recourse at this share of the way through its bounds.
std::vector<double> with_recourse_at(const Requirement& requirement, std::vector<double> point,
                                     double share) {
  for (const Unknown& unknown : requirement.recourse) {
    const Interval range = {unknown.lower, unknown.upper};
    double& value = point[unknown.index];
    value = range.bounded() ? range.lo + share * range.width()
                            : range.clamp((4 * share - 2) * (1 + std::abs(value)));
  }
  return point;
}

}  // namespace

std::optional<Ridge> find_ridge(const ModelData& model, const Requirement& requirement, Recourse& recourse,
                                const std::vector<double>& point) {
  RidgeFinder finder(requirement, recourse, point);
  if (!finder.can_move() || std::ranges::any_of(requirement.recourse, &Unknown::integer)) return std::nullopt;
  const Branch best = finder.branch_from(point);
  for (const double share : {0.1, 0.9, 0.5}) {
    Branch own = best;
    Branch rival = finder.branch_from(with_recourse_at(requirement, point, share));
    if (!finder.meet(own, rival) || own.excess < 0.5 * best.excess) continue;
    const std::vector<double> direction = finder.levelling(own, rival);
    Matrix slopes(static_cast<int>(direction.size()), static_cast<int>(point.size()));
    for (int k = 0; k < slopes.rows(); ++k) {
      for (const int j : model.leader().variables)
        slopes(k, j) = direction[k] * (own.rates[j] - rival.rates[j]);
    }
    return Ridge{std::move(own.point), std::move(slopes)};
  }
  return std::nullopt;
}

}  // namespace stackel
