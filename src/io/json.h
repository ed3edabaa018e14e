#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace stackel {

std::string json_string(std::string_view text);
// The shortest digits that read back exactly, with no fraction for a whole value; null unless it is finite.
std::string json_number(std::optional<double> value);

}  // namespace stackel
