#pragma once

#include <string>

#include "stackel/solve.h"

namespace stackel {

std::string json_string(std::string_view text);
// The shortest digits that read back exactly, with no fraction for a whole value; null unless it is finite.
std::string json_number(std::optional<double> value);

// What `stackel check` and `stackel verify` print with --json.
std::string to_json(const Description& description);
std::string to_json(const Verification& verification);

}  // namespace stackel
