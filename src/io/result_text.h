#pragma once

#include <optional>
#include <string>
#include <vector>

#include "stackel/result.h"

// Wording that the terminal and the HTML report share.
namespace stackel {

std::string short_number(std::optional<double> value);
std::string value_list(const std::vector<NamedValue>& values);
std::string effort(const Counts& counts);
std::string status_sentence(const Result& result);

}  // namespace stackel
