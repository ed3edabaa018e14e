#pragma once

#include <string>
#include <string_view>

#include "io/text.h"

namespace stackel::mod {

enum class TokenKind { kEnd, kName, kNumber, kString, kSymbol };

struct Token {
  TokenKind kind = TokenKind::kEnd;
  std::string_view text;  // a string keeps its quotes
};

// Cheap to copy, which is how the parser looks further ahead.
class Lexer {
 public:
  // In a data section, a word such as `-1.5` or `New-York` is one token.
  Lexer(const SourceText& source, bool data);

  const Token& peek() const { return next_; }
  bool at(std::string_view text) const { return next_.text == text; }
  bool at_end() const { return next_.kind == TokenKind::kEnd; }
  Token take();
  bool accept(std::string_view text);
  void expect(std::string_view text);

  // Changes the rules from the next token on.
  void set_data_mode(bool data);
  bool in_data_mode() const { return data_; }

  const SourceText& source() const { return *source_; }
  [[noreturn]] void fail_expecting(std::string_view what) const;

 private:
  void advance();
  void skip_space();
  std::size_t string_length() const;
  std::size_t number_length() const;

  const SourceText* source_;
  std::string_view rest_;
  std::string_view previous_;
  Token next_;
  bool data_;
};

// The digits around a comma at or just before `place`, such as "1,5", or an empty view.
std::string_view decimal_comma_near(const SourceText& source, std::string_view place);
[[noreturn]] void fail_decimal_comma(const SourceText& source, std::string_view number);

}  // namespace stackel::mod
