#include "random/active_sets.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace stackel::sample {
namespace {

/// Coefficients followed by a right side.
using Equation = std::vector<long double>;

/// Gauss-Jordan elimination, which leaves the solution in the right sides. False for a singular system.
bool eliminate(std::vector<Equation>& system) {
  const std::size_t size = system.size();
  for (std::size_t k = 0; k < size; ++k) {
    const auto smaller = [k](const Equation& a, const Equation& b) {
      return std::abs(a[k]) < std::abs(b[k]);
    };
    std::swap(system[k], *std::max_element(system.begin() + k, system.end(), smaller));
    const long double pivot = system[k][k];
    if (std::abs(pivot) < 1e-9) return false;
    for (long double& entry : system[k]) entry /= pivot;
    for (std::size_t i = 0; i < size; ++i) {
      const long double factor = i == k ? 0 : system[i][k];
      for (std::size_t j = k; j <= size && factor != 0; ++j) system[i][j] -= factor * system[k][j];
    }
  }
  return true;
}

/// Differences at whole steps give the coefficients of linear and quadratic formulas.
class Differences {
 public:
  Differences(const std::vector<int>& variables, Point point)
      : variables_(variables), origin_(std::move(point)) {
    for (const int variable : variables) origin_[variable] = 0;
  }

  /// The equation `formula = 0`.
  Equation zero_of(const Formula& formula) const {
    Equation equation;
    for (const int k : variables_) equation.push_back(slope(formula, origin_, k));
    equation.push_back(-formula.at(origin_));
    return equation;
  }

  /// The equation that the formula's derivative in `variable` is zero.
  Equation stationary(const Formula& formula, int variable) const {
    const double at_origin = slope(formula, origin_, variable);
    Equation equation;
    for (const int k : variables_) {
      Point moved = origin_;
      moved[k] = 1;
      equation.push_back(slope(formula, moved, variable) - at_origin);
    }
    equation.push_back(-at_origin);
    return equation;
  }

 private:
  static double slope(const Formula& formula, Point point, int variable) {
    point[variable] += 1;
    const double above = formula.at(point);
    point[variable] -= 2;
    return (above - formula.at(point)) / 2;
  }

  const std::vector<int>& variables_;
  Point origin_;
};

/// The conditions of Lagrange for the planes that `chosen` has a bit for.
std::vector<Equation> lagrange_system(std::vector<Equation> system, const std::vector<Equation>& planes,
                                      unsigned chosen) {
  const std::size_t size = system.size();
  for (std::size_t p = 0; p < planes.size(); ++p) {
    if ((chosen >> p & 1) == 0) continue;
    for (std::size_t k = 0; k < size; ++k) system[k].insert(system[k].end() - 1, planes[p][k]);
    system.push_back(planes[p]);
    system.back().insert(system.back().end() - 1, std::popcount(chosen), 0);
  }
  return system;
}

}  // namespace

void add_stationary_points(const RandomModel& model, const Level& level, const std::vector<int>& continuous,
                           const Point& point, std::vector<Point>& points) {
  const Differences differences(continuous, point);
  std::vector<Equation> gradient;
  std::vector<Equation> planes;
  for (const Row& row : level.rows) planes.push_back(differences.zero_of(row.body));
  for (const int k : continuous) {
    gradient.push_back(differences.stationary(level.objective, k));
    for (const double bound : {model.variables[k].lower, model.variables[k].upper})
      planes.push_back(differences.zero_of({-bound, {{1, {{Function::identity, {{k, 1}}}}}}}));
  }
  for (unsigned chosen = 0; chosen < 1U << planes.size(); ++chosen) {
    if (std::popcount(chosen) > continuous.size()) continue;
    std::vector<Equation> system = lagrange_system(gradient, planes, chosen);
    if (!eliminate(system)) continue;
    Point found = point;
    bool inside = true;
    for (std::size_t k = 0; k < continuous.size(); ++k) {
      const Variable& range = model.variables[continuous[k]];
      found[continuous[k]] = std::clamp<double>(system[k].back(), range.lower, range.upper);
      inside = inside && std::abs(found[continuous[k]] - system[k].back()) < 1e-14;
    }
    if (inside) points.push_back(found);
  }
}

}  // namespace stackel::sample
