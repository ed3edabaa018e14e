#pragma once

#include <unordered_set>

#include "methods/hybrid/scenario_cut.h"

namespace stackel {

/// Cuts for an excess that is a sum of parts in separate scenario variables, which only a box confines.
///
/// Its worst case is then the sum of the parts' worst cases. So each part gets an unknown that is at least
/// that part in every scenario so far, and one row holds their sum. A feasible design meets these rows, with
/// each unknown at its part's largest value, since every mixture of the scenarios is a scenario too. They do
/// the work of all those mixtures.
class SplitCuts {
 public:
  /// The requirement must outlive it.
  SplitCuts(Graph& graph, const Requirement& requirement, const Margins& margins);

  /// The rows that earlier cuts lack. Nothing if the excess does not split, or is undefined in the scenario.
  std::optional<ScenarioCut> make(Graph& graph, const std::vector<double>& point);

 private:
  const Requirement& requirement_;
  std::vector<Unknown> ceilings_;
  std::vector<NodeId> bodies_;  // each part less its ceiling, and then the ceilings' sum with the rest
  std::unordered_set<NodeId> made_;
};

}  // namespace stackel
