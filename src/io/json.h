#pragma once

#include <string>

#include "stackel/solve.h"

// What `stackel check` and `stackel verify` print with --json.
namespace stackel {

std::string to_json(const Description& description);
std::string to_json(const Verification& verification);

}  // namespace stackel
