#include "io/text.h"

#include <fmt/core.h>
#include <sys/stat.h>
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <memory>

#include "io/limits.h"
#include "stackel/error.h"
#include "text/decode.h"

namespace stackel {
namespace {

bool is_continuation(char byte) { return (byte & 0xC0) == 0x80; }

bool is_control(unsigned char byte) { return byte < ' ' || byte == 0x7F; }

std::string printable(std::string text) {
  std::replace_if(text.begin(), text.end(), is_control, ' ');
  return text;
}

std::size_t count_characters(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), is_continuation);
}

// The line with a caret under the column. Of a long line, only the part around the column.
std::string excerpt(std::string_view line, std::size_t at) {
  constexpr std::size_t kContext = 70;
  std::size_t begin = at > 2 * kContext ? at - kContext : 0;
  std::size_t end = std::min(line.size(), at + kContext);
  while (begin > 0 && is_continuation(line[begin])) --begin;
  while (end < line.size() && is_continuation(line[end])) ++end;
  const std::string shown = printable(std::string(line.substr(begin, end - begin)));
  const std::size_t indent = count_characters(line.substr(begin, at - begin)) + (begin > 0 ? 4 : 0);
  return fmt::format("  {}{}{}\n  {}^", begin > 0 ? "... " : "", shown, end < line.size() ? " ..." : "",
                     std::string(indent, ' '));
}

std::string lower_case(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c;
  return text;
}

std::string without_gz(const std::string& path) {
  return lower_case(path).ends_with(".gz") ? path.substr(0, path.size() - 3) : path;
}

[[noreturn]] void fail_too_large(const std::string& path) {
  fail_file(path, fmt::format("the file holds more than the limit of {} MiB", kMaxFileBytes >> 20));
}

}  // namespace

bool SourceText::holds(std::string_view place) const {
  return std::less_equal<>()(text.data(), place.data()) &&
         std::less_equal<>()(place.data(), text.data() + text.size());
}

int SourceText::line_of(std::string_view place) const {
  return 1 + std::count(text.data(), place.data(), '\n');
}

void SourceText::fail(std::string_view place, const std::string& cause) const {
  if (!holds(place)) fail_file(path, cause);
  const std::string_view all = text;
  std::size_t at = place.data() - all.data();
  if (at == all.size()) at = all.find_last_not_of(" \t\n") + 1;  // the end is just after the last word
  const std::size_t begin = at == 0 ? 0 : all.rfind('\n', at - 1) + 1;
  const std::string_view line = all.substr(begin, all.find('\n', at) - begin);
  const bool control = at < all.size() && is_control(all[at]) && all[at] != '\t' && all[at] != '\n';
  throw InputError(fmt::format(
      "{}:{}:{}: {}\n{}", path, line_of(all.substr(at)), count_characters(line.substr(0, at - begin)) + 1,
      control ? fmt::format("unexpected control character 0x{:02X}", static_cast<int>(all[at]))
              : printable(cause),
      excerpt(line, at - begin)));
}

void fail_file(const std::string& path, const std::string& cause) {
  throw InputError(fmt::format("{}: {}", path, cause));
}

std::string read_bytes(const std::string& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) fail_file(path, fmt::format("cannot open: {}", std::strerror(errno)));
  if (S_ISDIR(status.st_mode)) fail_file(path, "this is a folder, not a file");
  if (static_cast<std::size_t>(status.st_size) > kMaxFileBytes) fail_too_large(path);
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
  if (!file) fail_file(path, fmt::format("cannot open: {}", std::strerror(errno)));

  std::string bytes;
  std::size_t chunk = std::max<std::size_t>(status.st_size + 1, 4096);
  while (true) {
    const std::size_t size = bytes.size();
    chunk = std::min(chunk, kMaxFileBytes + 1 - size);
    bytes.resize(size + chunk);
    const int count = gzread(file.get(), bytes.data() + size, chunk);
    int error = Z_OK;
    gzerror(file.get(), &error);
    if (error == Z_ERRNO) fail_file(path, fmt::format("cannot read: {}", std::strerror(errno)));
    if (count < 0 || error != Z_OK) fail_file(path, "the gzip data is damaged or cut short");
    bytes.resize(size + count);
    if (bytes.size() > kMaxFileBytes) fail_too_large(path);
    if (static_cast<std::size_t>(count) < chunk) return bytes;
    chunk *= 4;
  }
}

SourceText decode_text(const std::string& path, std::string bytes) {
  SourceText source{path, decoded(std::move(bytes))};
  if (source.text.find('\0') != std::string::npos)
    fail_file(path, "this is not a text file: it holds zero bytes");
  return source;
}

SourceText read_text(const std::string& path) { return decode_text(path, read_bytes(path)); }

double parse_number(const SourceText& source, std::string_view word) {
  double value = 0;
  if (try_number(word, value)) return value;
  if (word.empty()) source.fail(word, "expected a number");
  std::string plain(word);
  std::erase(plain, ',');
  if (try_number(plain, value)) {
    source.fail(
        word,
        fmt::format("'{}' has a decimal comma or a thousands separator; write numbers as 1234.5", word));
  }
  source.fail(word,
              fmt::format("expected a number in the range of a double, found '{}'", word.substr(0, 40)));
}

std::string extension_of(const std::string& path) {
  const std::string name = without_gz(path);
  const std::size_t dot = name.find_last_of("./");
  return dot == std::string::npos || name[dot] == '/' ? "" : lower_case(name.substr(dot));
}

std::string sibling_file(const std::string& path, std::string_view extension) {
  std::string stem = without_gz(path);
  stem.resize(stem.size() - extension_of(path).size());
  std::string upper(extension);
  for (char& c : upper) c = c >= 'a' && c <= 'z' ? c - ('a' - 'A') : c;
  for (const std::string& candidate : {stem + std::string(extension), stem + upper}) {
    for (const char* suffix : {"", ".gz", ".GZ"}) {
      struct stat status {};
      if (stat((candidate + suffix).c_str(), &status) == 0) return candidate + suffix;
    }
  }
  return "";
}

}  // namespace stackel
