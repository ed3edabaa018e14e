#include "io/mps/mps_lines.h"

#include <algorithm>

#include "io/mps/mps_file.h"

namespace stackel::mps {
namespace {

struct Field {
  std::size_t begin;
  std::size_t end;
  bool holds_name;
};

constexpr Field kFields[] = {{1, 3, false},   {4, 12, true},  {14, 22, true},
                             {24, 36, false}, {39, 47, true}, {49, 61, false}};

std::string_view trimmed(std::string_view line, std::size_t begin, std::size_t end) {
  std::string_view part = line.substr(std::min(begin, line.size()), end - begin);
  part.remove_prefix(std::min(part.find_first_not_of(' '), part.size()));
  return part.substr(0, part.find_last_not_of(' ') + 1);
}

}  // namespace

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

void split_line(std::string_view line, Fields fields, std::vector<std::string_view>& words) {
  words.clear();
  if (line.starts_with('*')) return;
  if (fields == Fields::free || !line.starts_with(' ')) return split_words(line, words);
  for (const Field& field : kFields) {
    const std::string_view word = trimmed(line, field.begin, field.end);
    if (!word.empty()) words.push_back(word);
  }
}

bool has_blanks_in_fixed_names(std::string_view text) {
  bool found = false;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    if (!line.starts_with(' ')) continue;
    std::size_t gap = 0;
    for (const Field& field : kFields) {
      const bool has_blank = trimmed(line, field.begin, field.end).find(' ') != std::string_view::npos;
      if (!trimmed(line, gap, field.begin).empty() || (has_blank && !field.holds_name)) return false;
      found |= has_blank;
      gap = field.end;
    }
    if (!trimmed(line, gap, std::string_view::npos).empty()) return false;
  }
  return found;
}

bool follows_second_field(std::string_view line, std::string_view word) {
  return static_cast<std::size_t>(word.data() - line.data()) >= kFields[2].begin;
}

}  // namespace stackel::mps
