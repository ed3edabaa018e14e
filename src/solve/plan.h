#pragma once

#include <optional>

#include "solve/route.h"

namespace stackel {

/// A model made ready for the options. Throws InputError if either cannot be used.
class PreparedModel {
 public:
  PreparedModel(const ModelData& model, const Options& options, Budget& budget);

  /// In the user's own units, with the followers' integrality dropped if the options ask for it.
  const ModelData& written() const { return changed_ ? *changed_ : original_; }
  /// What the methods get.
  const ModelData& scaled() const { return scaled_; }

 private:
  const ModelData& original_;
  std::optional<ModelData> changed_;
  ModelData scaled_;
};

/// The route that the options name, or the best that accepts the model. Throws InputError if there is none.
/// If the budget runs out before that is known, the route does nothing but stop.
Route choose_route(const ModelData& model, const Options& options, Budget& budget);

}  // namespace stackel
