#pragma once

#include "lower_level/robust/scenario_set.h"
#include "methods/hybrid/requirement.h"

namespace stackel {

/// Where the rows of a recourse are convex in it and the scenario together, the scenarios that have recourse
/// form a convex set. It then holds all scenarios if it holds the vertices.
class ConvexRecourse {
 public:
  /// The first three must outlive it.
  ConvexRecourse(const ModelData& model, const Graph& graph, const Requirement& requirement, Budget& budget);

  /// The design with each vertex, as points of the model. None unless they are few, and convexity is proved
  /// at this design.
  std::vector<std::vector<double>> deciding_scenarios(const std::vector<double>& design, double tolerance);

 private:
  bool is_convex_at(const std::vector<double>& design, double tolerance);

  const ModelData& model_;
  const Graph& graph_;
  const Requirement& requirement_;
  Budget& budget_;
  bool is_prepared_ = false;
  std::optional<ScenarioSet> set_;
  std::vector<std::vector<double>> vertices_;
  int failures_ = 0;
};

}  // namespace stackel
