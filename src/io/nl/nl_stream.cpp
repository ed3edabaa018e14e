#include "io/nl/nl_stream.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace stackel::nl {
namespace {

bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

}  // namespace

NlStream::NlStream(const std::string& path) {
  std::string bytes = read_bytes(path);
  binary_file_ = bytes.starts_with("b");
  source_ = binary_file_ ? SourceText{path, std::move(bytes)} : decode_text(path, std::move(bytes));
  last_ = rest_ = source_.text;
  if (at_end() || (rest_[0] != 'g' && !binary_file_))
    fail("this is not a .nl file, which starts with 'g' or 'b'");
  rest_.remove_prefix(1);
}

std::vector<int> NlStream::header_line(std::size_t required, std::size_t length) {
  const std::size_t end = rest_.find('\n');
  if (end == std::string_view::npos) fail_truncated();
  std::vector<int> numbers;
  const std::string_view after = rest_.substr(end + 1);
  while (numbers.size() < length && !at_end() && rest_.data() < after.data()) {
    const double value = real();
    if (value < 0 || value > 2e9) fail("this count is out of range");
    numbers.push_back(static_cast<int>(value));
  }
  if (numbers.size() < required) fail(fmt::format("this line of the header needs {} numbers", required));
  numbers.resize(length);
  rest_ = after;
  return numbers;
}

void NlStream::end_header(int arithmetic) {
  binary_ = binary_file_;
  if (binary_ && arithmetic > 2) fail("the binary numbers are not in IEEE format; write a text .nl file");
  swap_bytes_ = arithmetic == (std::endian::native == std::endian::little ? 2 : 1);
}

bool NlStream::at_end() {
  while (!binary_ && !rest_.empty() && (is_space(rest_[0]) || rest_[0] == '#')) {
    rest_.remove_prefix(rest_[0] == '#' ? std::min(rest_.find('\n'), rest_.size()) : 1);
  }
  return rest_.empty();
}

char NlStream::letter() {
  if (at_end()) fail_truncated();
  last_ = rest_.substr(0, 1);
  rest_.remove_prefix(1);
  return last_[0];
}

std::string_view NlStream::word() {
  if (at_end()) fail_truncated();
  std::size_t length = 0;
  while (length < rest_.size() && !is_space(rest_[length]) && rest_[length] != '#') ++length;
  last_ = rest_.substr(0, length);
  rest_.remove_prefix(length);
  return last_;
}

template <class T>
T NlStream::raw() {
  if (rest_.size() < sizeof(T)) fail_truncated();
  char bytes[sizeof(T)];
  std::memcpy(bytes, rest_.data(), sizeof(T));
  if (swap_bytes_) std::reverse(bytes, bytes + sizeof(T));
  last_ = rest_.substr(0, sizeof(T));
  rest_.remove_prefix(sizeof(T));
  T value;
  std::memcpy(&value, bytes, sizeof(T));
  return value;
}

int NlStream::integer() {
  if (binary_) return raw<std::int32_t>();
  const std::string_view text = word();
  int value = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || stop != text.data() + text.size()) {
    fail(fmt::format("expected a whole number, found '{}'", text.substr(0, 40)));
  }
  return value;
}

int NlStream::index(std::size_t count, const char* what) {
  const int value = integer();
  if (value < 0 || value >= count)
    fail(fmt::format("there is no {} {}; the header announces {}", what, value, count));
  return value;
}

int NlStream::count() {
  const int value = integer();
  if (value < 0) fail("a count cannot be negative");
  if (value > rest_.size()) fail_truncated();
  return value;
}

double NlStream::real() {
  if (!binary_) return parse_number(source_, word());
  const auto value = raw<double>();
  if (std::isnan(value)) fail("expected a number, found NaN");
  return value;
}

double NlStream::short_integer() { return binary_ ? raw<std::int16_t>() : real(); }

std::string_view NlStream::name() {
  if (!binary_) return word();
  const int length = count();
  last_ = rest_.substr(0, length);
  rest_.remove_prefix(length);
  return last_;
}

void NlStream::fail(const std::string& cause) const {
  if (!binary_) source_.fail(last_, cause);
  fail_file(source_.path, fmt::format("at byte {}: {}", last_.data() - source_.text.data(), cause));
}

void NlStream::fail_truncated() {
  last_ = rest_.substr(rest_.size());
  fail("the file is cut short");
}

}  // namespace stackel::nl
