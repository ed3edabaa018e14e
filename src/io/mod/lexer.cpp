#include "io/mod/lexer.h"

#include <fmt/core.h>

namespace stackel::mod {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

// The Latin, Greek, Cyrillic and East Asian letters count, while the blocks of symbols do not.
bool is_letter(char c) {
  const unsigned char byte = c;
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         (byte >= 0x80 && byte != 0xC2 && byte != 0xE2);
}

std::size_t symbol_length(std::string_view text) {
  for (const std::string_view pair : {"<=", ">=", "==", "!=", "<>", ":=", "..", "**", "&&", "||"}) {
    if (text.size() > 1 && text[0] == pair[0] && text[1] == pair[1]) return 2;
  }
  std::size_t length = 1;
  while (length < text.size() && (text[length] & 0xC0) == 0x80) ++length;
  return length;
}

}  // namespace

Lexer::Lexer(const SourceText& source, bool data) : source_(&source), rest_(source.text), data_(data) {
  advance();
}

Token Lexer::take() {
  const Token token = next_;
  previous_ = token.text;
  advance();
  return token;
}

bool Lexer::accept(std::string_view text) {
  if (!at(text)) return false;
  take();
  return true;
}

void Lexer::expect(std::string_view text) {
  if (!accept(text)) fail_expecting(fmt::format("'{}'", text));
}

void Lexer::set_data_mode(bool data) {
  data_ = data;
  rest_ = std::string_view(source_->text).substr(next_.text.data() - source_->text.data());
  advance();
}

void Lexer::fail_expecting(std::string_view what) const {
  const std::string_view comma = decimal_comma_near(*source_, next_.text);
  if (!comma.empty()) fail_decimal_comma(*source_, comma);
  if (at_end()) source_->fail(next_.text, fmt::format("expected {}, but the file ends", what));
  std::string cause = fmt::format("expected {}, found '{}'", what, next_.text.substr(0, 40));
  if (previous_.empty()) source_->fail(next_.text, cause);
  const std::string_view end = previous_.substr(previous_.size());
  if (what == "';'" && source_->line_of(end) != source_->line_of(next_.text)) {
    source_->fail(end, cause + " on a later line");
  }
  if (what == "';'" && is_digit(previous_[0])) {
    if (next_.kind == TokenKind::kNumber) cause += "; a number has no spaces or thousands separators";
    if (next_.kind == TokenKind::kName || at("(")) cause += "; a product needs '*'";
  }
  source_->fail(next_.text, cause);
}

void Lexer::skip_space() {
  while (!rest_.empty()) {
    const char c = rest_[0];
    if (c == ' ' || (c >= '\t' && c <= '\r')) {
      rest_.remove_prefix(1);
    } else if (c == '#') {
      rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
    } else if (rest_.starts_with("/*")) {
      const std::size_t end = rest_.find("*/", 2);
      if (end == std::string_view::npos) source_->fail(rest_, "this comment is never closed");
      rest_.remove_prefix(end + 2);
    } else {
      return;
    }
  }
}

std::size_t Lexer::string_length() const {
  for (std::size_t i = 1; i < rest_.size() && rest_[i] != '\n'; ++i) {
    if (rest_[i] != rest_[0]) continue;
    if (i + 1 == rest_.size() || rest_[i + 1] != rest_[0]) return i + 1;
    ++i;  // a doubled quote stands for itself
  }
  source_->fail(rest_, "this quote is never closed");
}

std::size_t Lexer::number_length() const {
  const char* const text = rest_.data();  // ends with a zero byte
  std::size_t i = 0;
  while (is_digit(text[i])) ++i;
  if (text[i] == '.' && text[i + 1] != '.') ++i;
  while (is_digit(text[i])) ++i;
  if ((text[i] | 0x20) == 'e' || (text[i] | 0x20) == 'd') {
    const std::size_t digits = text[i + 1] == '+' || text[i + 1] == '-' ? i + 2 : i + 1;
    if (is_digit(text[digits])) i = digits;
    while (is_digit(text[i])) ++i;
  }
  return i;
}

void Lexer::advance() {
  skip_space();
  const char* const text = rest_.data();
  const auto in_word = [&](char c) {
    return is_letter(c) || is_digit(c) || (data_ && (c == '.' || c == '+' || c == '-'));
  };
  std::size_t length = 0;
  TokenKind kind = TokenKind::kSymbol;
  if (rest_.empty()) {
    kind = TokenKind::kEnd;
  } else if (text[0] == '\'' || text[0] == '"') {
    kind = TokenKind::kString;
    length = string_length();
  } else if (!data_ && (is_digit(text[0]) || (text[0] == '.' && is_digit(text[1])))) {
    kind = TokenKind::kNumber;
    length = number_length();
  } else if (!data_ && rest_.starts_with("s.t.")) {
    length = 4;
  } else if (in_word(text[0])) {
    kind = TokenKind::kName;
    while (in_word(text[length])) ++length;
  } else {
    length = symbol_length(rest_);
  }
  next_ = {kind, rest_.substr(0, length)};
  rest_.remove_prefix(length);
}

std::string_view decimal_comma_near(const SourceText& source, std::string_view place) {
  const std::string_view text = source.text;
  std::size_t comma = place.data() - text.data();
  if (comma > 0 && !place.starts_with(",")) --comma;
  if (comma == 0 || comma + 1 >= text.size() || text[comma] != ',') return {};
  if (!is_digit(text[comma - 1]) || !is_digit(text[comma + 1])) return {};
  std::size_t begin = comma;
  std::size_t end = comma + 1;
  while (begin > 0 && (is_digit(text[begin - 1]) || text[begin - 1] == '.')) --begin;
  while (end < text.size() && (is_digit(text[end]) || text[end] == '.')) ++end;
  if (begin > 0 && is_letter(text[begin - 1])) return {};
  return text.substr(begin, end - begin);
}

void fail_decimal_comma(const SourceText& source, std::string_view number) {
  source.fail(number, fmt::format("'{}' may hold a decimal comma or a thousands separator; write a number as "
                                  "1234.5, and put a space after a comma that separates two",
                                  number));
}

}  // namespace stackel::mod
