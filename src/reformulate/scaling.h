#pragma once

#include <span>
#include <vector>

#include "model/model_data.h"

namespace stackel {

/// The same model in units in which absolute tolerances make sense. Variables, constraints and blocks keep
/// their indices, and record what was done to them; the leader may gain constraints after the others.
ModelData scaled(ModelData model);

/// A scaled model, or a part of one, in the written units again.
ModelData unscaled(ModelData model);

/// A point or a direction of the written model in the units of the scaled one, and back. Values beyond the
/// model's variables are dropped.
std::vector<double> to_scaled(const ModelData& scaled, std::vector<double> point);
std::vector<double> to_written(const ModelData& scaled, std::vector<double> point);

}  // namespace stackel
