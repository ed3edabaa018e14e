#pragma once

#include <string_view>

namespace stackel {

/// Reads all of `word` as a number, which may be infinite but not NaN.
bool try_number(std::string_view word, double& value);

}  // namespace stackel
