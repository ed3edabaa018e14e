#pragma once

#include <string_view>
#include <vector>

// The two ways in which a line of an MPS file divides into fields.
namespace stackel::mps {

enum class Fields {
  free,   ///< separated by blanks or tabs
  fixed,  ///< in columns 2-3, 5-12, 15-22, 25-36, 40-47 and 50-61, so that names may contain blanks
};

/// Removes the first line from `text`, and returns it.
std::string_view take_line(std::string_view& text);

/// Replaces `words` by the line's fields that are not empty. A comment has none.
void split_line(std::string_view line, Fields fields, std::vector<std::string_view>& words);

/// Whether every line of data keeps to the fixed columns, and some name contains a blank.
bool has_blanks_in_fixed_names(std::string_view text);

/// Whether the word of this line starts in the third fixed field or later.
bool follows_second_field(std::string_view line, std::string_view word);

}  // namespace stackel::mps
