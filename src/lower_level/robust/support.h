#pragma once

#include "lower_level/robust/scenario_set.h"
#include "single_level/milp/tree.h"

namespace stackel {

/// A scenario with a high value of some function, and what is proved of all scenarios.
struct Extreme {
  std::vector<double> scenario;  ///< empty if none was found
  double value = -kInfinity;
  double ceiling = kInfinity;
};

/// Maximises linear functions over a set of scenarios, which must outlive it.
class Support {
 public:
  Support(const ScenarioSet& set, Budget& budget);

  /// The value and the ceiling are sought to within `precision` of each other.
  Extreme maximise(std::span<const double> slopes, double precision);

 private:
  Extreme over_polyhedron(std::span<const double> slopes, double precision);
  Extreme over_ellipsoid(std::span<const double> slopes, double precision);
  double minimise_lagrangian(std::span<const double> slopes, double weight, std::vector<double>& point);
  double form_at(std::span<const double> point) const;
  void pull_inside(std::vector<double>& point) const;

  const ScenarioSet& set_;
  Polynomial form_;  // the ellipsoid's
  Budget& budget_;
  Lp lp_;
  std::unique_ptr<Tree> tree_;    // if there are integers
  std::vector<double> linear_;    // of the ellipsoid
  std::vector<double> diagonal_;  // of the same, if that is all of it and there are no rows
  double last_weight_ = 1;        // times the slopes' length
};

}  // namespace stackel
