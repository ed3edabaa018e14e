#pragma once

#include <memory>
#include <vector>

#include "model/model_data.h"
#include "reformulate/restatement.h"
#include "search/budget.h"

namespace stackel {

/// A model of its own, cut out of a larger one. Blocks, variables and constraints keep their names.
struct Part {
  ModelData model;
  std::vector<int> variables;  ///< the larger model's index of each; a part with none has a dummy
  std::shared_ptr<const Restatement> restatement;  ///< may be null

  /// What the method gets.
  const ModelData& solved() const { return restatement ? restatement->model : model; }

  STACKEL_FIELDS(model, variables, restatement)
};

/// What the leader's lists hold, with no other block.
Part single_level_part(ModelData& model);

/// What the blocks' lists hold, in parts that can be solved alone; at least one. The leader's objective is
/// the sum of theirs and `constant`, which is zero if there is one part.
std::vector<Part> independent_parts(ModelData& model, double& constant, Budget& budget);

}  // namespace stackel
