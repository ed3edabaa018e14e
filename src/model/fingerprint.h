#pragma once

#include <cstdint>

#include "model/model_data.h"

namespace stackel {

/// Tells models apart by their variables, constraints and levels, in order. How they were typed does not
/// count, nor do starting values or the order of a sum's terms. Checkpoints hold it, so it must not change.
std::uint64_t fingerprint(const ModelData& model);

}  // namespace stackel
