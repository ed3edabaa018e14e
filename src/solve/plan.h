#pragma once

#include "solve/route.h"

namespace stackel {

/// A model made ready for the options: both validated, and the followers' integrality dropped if they ask for
/// it.
class PreparedModel {
 public:
  PreparedModel(const ModelData& model, const Options& options);

  const ModelData& get() const { return relaxed_ ? *relaxed_ : original_; }

 private:
  const ModelData& original_;
  std::optional<ModelData> relaxed_;
};

/// The route that the options name, or the best that accepts the model. Throws InputError if there is none.
Route choose_route(const ModelData& model, const Options& options);

}  // namespace stackel
