#pragma once

#include <string>

#include "lower_level/robust/scenario_set.h"

namespace stackel {

/// One side of a constraint, as terms whose sum must be at most zero. `design` refers to the model's
/// variables, and the other lists to the columns of the scenario set and of the recourse.
struct UncertainRow {
  /// The terms without a scenario or recourse.
  double base_at(std::span<const double> point) const;
  /// Adds `factor` times the row's slope in each column of the scenario.
  void add_slopes(std::span<const double> point, double factor, std::span<double> slopes) const;
  /// The terms without recourse, and the sum of their sizes.
  std::pair<double, double> value_at(std::span<const double> point,
                                     std::span<const double> in_scenario) const;
  /// The same terms, less the share of their sizes that is put down to rounding.
  double net_value_at(std::span<const double> point, std::span<const double> in_scenario,
                      double share) const {
    const auto [value, size] = value_at(point, in_scenario);
    return value - share * size;
  }
  /// Adds `factor` times those terms, as a linear function of the design. The last entry of `sum` is its
  /// constant.
  void add_in_scenario(std::span<const double> in_scenario, double factor, std::span<double> sum) const;

  double constant = 0;
  std::vector<LinearEntry> design;
  std::vector<LinearEntry> scenario;
  std::vector<QuadraticEntry> mixed;  ///< the design's variable first, and then the scenario's column
  std::vector<LinearEntry> recourse;
  bool is_mirror = false;  ///< the other side of the row before it
};

/// What must hold in every scenario: one side of a constraint, or the rows of an exists block for some
/// recourse.
struct LinearDemand {
  std::string name;
  int exists = -1;
  double scale = 1;  ///< the largest factor on its written constraints
  std::vector<UncertainRow> rows;
};

/// A forall block in which everything is linear, once either the design or the scenario is known.
struct LinearForall {
  ScenarioSet set;
  std::vector<LinearDemand> demands;
};

/// Nothing unless the block has that form, with continuous recourse whose coefficients are fixed.
std::optional<LinearForall> linear_forall(const ModelData& model, int block, Budget& budget);

}  // namespace stackel
