#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/model_data.h"
#include "search/budget.h"

namespace stackel {

/// Whether the KKT conditions describe exactly the optimal replies of each follower.
struct KktProof {
  /// By block: why that is not proved, in the model's names.
  std::vector<std::optional<std::string>> refusals;
  /// By constraint: no multiplier of the minimised objective exceeds this.
  std::vector<double> largest_multipliers;

  /// The first of the refusals.
  std::optional<std::string> refusal() const;
};

/// Proves it for continuous followers that are convex in their own variables, whatever the leader chooses.
KktProof prove_kkt(const ModelData& model, Budget& budget);

/// Is the formula the root of a weighted sum of squares, with no constant?
bool is_norm(const Graph& graph, NodeId formula);

}  // namespace stackel
