#pragma once

#include <string>
#include <vector>

#include "model/model_data.h"
#include "search/outcome.h"
#include "text/listing.h"

namespace stackel {

/// A model that steps change in place, with the way back. What a step takes out leaves its block's lists, and
/// keeps its index.
struct Draft {
  /// A variable that was taken out, and its value in terms of those that were left at the time.
  struct Removal {
    int variable;
    NodeId value;
  };

  /// Gives the removed variables their values, the last one first.
  void restore(std::vector<double>& point) const;
  void restore(Ray& ray) const;

  /// Takes the marked variables and constraints out of their blocks' lists. Either list of marks may be
  /// empty.
  void remove(const std::vector<char>& variables, const std::vector<char>& constraints);

  ModelData model;
  std::vector<Removal> removals;
};

}  // namespace stackel
