#pragma once

#include <string>

namespace stackel {

/// Accepts UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and takes any other byte as
/// Windows-1252. Line ends become '\n'. Outside quotes, typographic symbols become their ASCII forms.
/// Zero bytes stay, and show that this was no text.
std::string decoded(std::string bytes);

}  // namespace stackel
