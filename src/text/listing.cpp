#include "text/listing.h"

#include <fmt/core.h>

#include <algorithm>

namespace stackel {

std::string listed(const Names& names) {
  constexpr std::size_t kMostNamed = 3;
  std::string text;
  for (std::size_t k = 0; k < std::min(names.size(), kMostNamed); ++k)
    text += fmt::format("{}'{}'", k == 0 ? "" : (k + 1 == names.size() ? " and " : ", "), names[k]);
  return names.size() > kMostNamed ? fmt::format("{} and {} more", text, names.size() - kMostNamed) : text;
}

void add_missing(std::vector<std::string>& list, const std::vector<std::string>& more) {
  for (const std::string& text : more) {
    if (std::ranges::count(list, text) == 0) list.push_back(text);
  }
}

}  // namespace stackel
