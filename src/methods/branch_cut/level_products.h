#pragma once

#include <optional>

#include "model/model_data.h"

namespace stackel {

/// A bilevel model with its products written as exact rows (milp/switch_products.h), or nothing if it has no
/// such product or a factor lacks bounds. The new variables and constraints follow the old ones, in the model
/// and in each block.
///
/// They belong to the level whose formula held the product, and rest on the variables' own bounds alone. So
/// at every choice of the leader, each feasible reply has exactly one extension, of the same value, and the
/// followers' optimal replies stay the same.
std::optional<ModelData> with_products_as_rows(const ModelData& model);

}  // namespace stackel
