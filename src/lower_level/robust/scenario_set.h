#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "model/algebra.h"
#include "model/model_data.h"
#include "search/budget.h"
#include "single_level/milp/milp.h"

namespace stackel {

/// The scenarios of a forall block as a bounded polyhedron that no design moves, perhaps cut by one
/// ellipsoid. Its columns are the block's variables, or their rises and falls about a centre where `abs`
/// measures those.
struct ScenarioSet {
  /// A variable is centre + plus - minus.
  struct Image {
    int plus;
    int minus = -1;
    double centre = 0;
  };

  /// Adds coefficient times a variable to a sum over the columns.
  void add_term(LinearEntry term, std::vector<LinearEntry>& entries, double& constant) const;
  /// Writes a scenario into a point of the model.
  void write(std::span<const double> scenario, std::vector<double>& point) const;

  int block;
  std::unordered_map<int, Image> images;  ///< by the model's variable
  Milp polyhedron;
  std::optional<Polynomial> ellipsoid;  ///< convex in the columns, and at most zero
  std::vector<double> centre;           ///< a scenario, strictly inside the ellipsoid
};

/// Nothing unless the block has that form, and a scenario.
std::optional<ScenarioSet> scenario_set(const ModelData& model, int block, Budget& budget);

}  // namespace stackel
