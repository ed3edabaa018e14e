#pragma once

#include "io/mod/lexer.h"
#include "io/mod/syntax.h"

namespace stackel::mod {

// Recursive descent with AMPL's precedences, from the loosest to the tightest.
class ExpressionParser {
 public:
  explicit ExpressionParser(Lexer& lexer) : lexer_(lexer) {}

  Syntax logical();
  Syntax value();  // a number or a set: stops at comparisons
  Syntax braces();
  /// A name and its subscripts, up to any suffix.
  Syntax subscripted_name();
  /// After the dot of `home[k].`: makes the name so far the owner of the one that follows.
  void enter_block(Syntax& use);

 private:
  class Nested;

  Syntax conjunction();
  Syntax negation();
  Syntax comparison();
  Syntax intersection();
  Syntax cross();
  Syntax range();
  Syntax sum();
  Syntax product();
  Syntax unary();
  Syntax primary();
  Syntax conditional(std::string_view keyword, Syntax condition);
  Syntax first_item();
  Syntax iterated(std::string_view keyword);
  Syntax named(std::string_view name);
  void list(Syntax& parent, std::string_view closer);
  void adopt(Syntax& parent, Syntax child) const;
  Syntax pair(Form form, std::string_view text, Syntax left, Syntax right) const;
  [[noreturn]] void fail_too_deep() const;

  Lexer& lexer_;
  int depth_ = 0;
};

bool is_comparison(std::string_view text);

}  // namespace stackel::mod
