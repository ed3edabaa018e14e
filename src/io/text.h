#pragma once

#include <string>
#include <string_view>

#include "text/number_text.h"

// The one place where files become text, for every format.
namespace stackel {

// Decoded text, which can point at a place in itself.
struct SourceText {
  std::string path;
  std::string text;  // UTF-8 with '\n' line ends

  bool holds(std::string_view place) const;
  int line_of(std::string_view place) const;

  // Throws an error with the file, line, column and line text of `place`, a view into `text`.
  [[noreturn]] void fail(std::string_view place, const std::string& cause) const;
};

// Throws an error that concerns a file as a whole.
[[noreturn]] void fail_file(const std::string& path, const std::string& cause);

// The file's content, decompressed if it is gzipped.
std::string read_bytes(const std::string& path);

// As `decoded`, but refuses what is not text.
SourceText decode_text(const std::string& path, std::string bytes);

SourceText read_text(const std::string& path);

// As try_number for a view into `source`; the error names a decimal comma where there is one.
double parse_number(const SourceText& source, std::string_view word);

// In lower case with its dot, ignoring a final ".gz".
std::string extension_of(const std::string& path);

// The existing file that has `path`'s stem and this extension in either case, or "".
std::string sibling_file(const std::string& path, std::string_view extension);

}  // namespace stackel
