#pragma once

#include <string>

#include "model/model_data.h"
#include "stackel/options/sandwich.h"

namespace stackel {

/// A node of the Branch-and-Sandwich tree as one line of JSON. An infinite bound is null.
std::string trace_line(const ModelData& model, const SandwichNode& node);

}  // namespace stackel
