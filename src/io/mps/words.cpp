// What the MPS and the AUX parser share.

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "io/mps/mps_file.h"
#include "stackel/suggest.h"

namespace stackel::mps {

void split_words(std::string_view text, std::vector<std::string_view>& words) {
  const auto is_blank = [&](size_t at) { return static_cast<unsigned char>(text[at]) <= ' '; };
  for (size_t at = 0; at < text.size(); ++at) {
    if (is_blank(at)) continue;
    const size_t begin = at;
    while (at < text.size() && !is_blank(at)) ++at;
    words.push_back(text.substr(begin, at - begin));
  }
}

std::string upper_case(std::string_view word) {
  std::string upper(word);
  std::transform(upper.begin(), upper.end(), upper.begin(), [](unsigned char c) { return std::toupper(c); });
  return upper;
}

bool parse_sense(const SourceText& source, std::string_view word) {
  const std::string sense = upper_case(word);
  if (sense == "MAX" || sense == "MAXIMIZE" || sense == "MAXIMISE" || sense == "-1") return true;
  if (sense == "MIN" || sense == "MINIMIZE" || sense == "MINIMISE" || sense == "1") return false;
  source.fail(word, fmt::format("expected the sense MIN (or 1) or MAX (or -1), but found '{}'", word));
}

double parse_finite(const SourceText& source, std::string_view word) {
  const double value = parse_number(source, word);
  if (!std::isfinite(value)) source.fail(word, "a coefficient must be finite");
  return value;
}

int look_up(const SourceText& source, const NameIndex& index, std::string_view name, const char* kind) {
  if (const auto found = index.find(name); found != index.end()) return found->second;
  std::vector<std::string_view> known;
  known.reserve(index.size());
  for (const auto& entry : index) known.push_back(entry.first);
  std::sort(known.begin(), known.end());
  source.fail(name, fmt::format("the MPS file has no {} named '{}'{}", kind, name, suggestion(name, known)));
}

}  // namespace stackel::mps
