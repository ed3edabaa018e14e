#pragma once

#include <optional>
#include <string>

#include "search/budget.h"
#include "solve/prepared_model.h"

namespace stackel {

/// Why the ray, in the written units, does not show the model to be unbounded; nothing if it does.
std::optional<std::string> ray_fault(const PreparedModel& model, Ray ray, const Options& options,
                                     Budget& budget);

}  // namespace stackel
