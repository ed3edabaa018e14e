#pragma once

#include <string>
#include <vector>

namespace stackel {

using Names = std::vector<std::string>;

/// "'a', 'b' and 3 more"
std::string listed(const Names& names);

/// Appends those that the list lacks.
void add_missing(std::vector<std::string>& list, const std::vector<std::string>& more);

}  // namespace stackel
