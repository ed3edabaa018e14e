#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace stackel {

/// "; did you mean 'x'?" for the known name that `word` most likely misspells, or "".
std::string suggestion(std::string_view word, const std::vector<std::string_view>& known);

}  // namespace stackel
