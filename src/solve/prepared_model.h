#pragma once

#include <optional>

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// A model made ready for the options. Throws InputError if either cannot be used.
class PreparedModel {
 public:
  PreparedModel(const ModelData& model, const Options& options, Budget& budget);

  /// In the user's own units, with the followers' integrality dropped if the options ask for it.
  const ModelData& written() const { return changed_ ? *changed_ : original_; }
  /// In the units that tolerances refer to.
  const ModelData& scaled() const { return scaled_; }

 private:
  const ModelData& original_;
  std::optional<ModelData> changed_;
  ModelData scaled_;
};

}  // namespace stackel
