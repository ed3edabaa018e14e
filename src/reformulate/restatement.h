#pragma once

#include <memory>
#include <string>
#include <vector>

#include "model/model_data.h"
#include "reformulate/root_edges.h"
#include "search/budget.h"

namespace stackel {

/// A nested model in other variables, or with fewer levels, that has the same optimum, and the way back.
struct Restatement {
  /// Turns an outcome of `model` into one of the source. It loses its point if that cannot be completed
  /// within the budget. `tolerance` is what a reply may be off by.
  void restore(const ModelData& source, Outcome& outcome, double tolerance, Budget& budget) const;

  ModelData model;
  std::vector<int> variables;         ///< the source's index of each; beyond the source's own if it is new
  std::vector<int> absent_followers;  ///< the source's blocks whose replies `model` does not give
  std::vector<std::string> steps;
  std::vector<RootEdge> edges;

  STACKEL_FIELDS(model, variables, absent_followers, steps, edges)
};

/// The model with variables for its followers' kinks and the edges of their roots, after its own. Null if
/// there are none.
std::unique_ptr<Restatement> restate_rough_followers(const ModelData& source);

/// A point of a bilevel model that takes no search: a choice that the leader's own rows allow, with the
/// replies to it.
Outcome first_point(const ModelData& source, double tolerance, Budget& budget);

}  // namespace stackel
