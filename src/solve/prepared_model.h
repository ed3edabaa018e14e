#pragma once

#include <optional>

#include "model/model_data.h"
#include "reformulate/lowering.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// A model made ready for the options. Throws InputError if either cannot be used.
class PreparedModel {
 public:
  PreparedModel(const ModelData& model, const Options& options, Budget& budget);

  const ModelData& original() const { return original_; }
  /// In the user's own units, with the followers' integrality dropped if the options ask for it. Followers in
  /// an equilibrium see each other through stand-ins, which come after the original variables.
  const ModelData& written() const { return changed_ ? changed_->model : original_; }
  /// In the units that tolerances refer to.
  const ModelData& scaled() const { return scaled_; }

  /// A point of the original model, with each stand-in at exactly the value that it stands for.
  std::vector<double> extended(std::span<const double> point) const;

 private:
  const ModelData& original_;
  std::optional<Lowering> changed_;
  ModelData scaled_;
};

}  // namespace stackel
