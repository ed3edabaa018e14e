#include "io/mod/expression_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "io/limits.h"

namespace stackel::mod {
namespace {

Syntax node(Form form, std::string_view text) { return {.form = form, .text = text}; }

}  // namespace

class ExpressionParser::Nested {
 public:
  explicit Nested(ExpressionParser& parser) : depth_(parser.depth_) {
    if (++depth_ > kMaxNesting) parser.fail_too_deep();
  }
  ~Nested() { --depth_; }

 private:
  int& depth_;
};

bool is_comparison(std::string_view text) {
  return text == "<=" || text == ">=" || text == "=" || text == "==" || text == "<" || text == ">" ||
         text == "<>" || text == "!=";
}

void ExpressionParser::fail_too_deep() const {
  lexer_.source().fail(lexer_.peek().text,
                       fmt::format("the expression is nested deeper than the limit of {}", kMaxNesting));
}

// Chains such as `a mod b mod c` make the tree tall without recursion here, so its height is limited too.
void ExpressionParser::adopt(Syntax& parent, Syntax child) const {
  parent.height = std::max<int>(parent.height, child.height + 1);
  if (parent.height > 4 * kMaxNesting) fail_too_deep();
  parent.children.push_back(std::move(child));
}

Syntax ExpressionParser::pair(Form form, std::string_view text, Syntax left, Syntax right) const {
  Syntax result = node(form, text);
  result.children.reserve(2);
  adopt(result, std::move(left));
  adopt(result, std::move(right));
  return result;
}

Syntax ExpressionParser::logical() {
  Syntax first = conjunction();
  if (!lexer_.at("or") && !lexer_.at("||")) return first;
  Syntax result = node(Form::kOr, lexer_.peek().text);
  adopt(result, std::move(first));
  while (lexer_.accept("or") || lexer_.accept("||")) adopt(result, conjunction());
  return result;
}

Syntax ExpressionParser::conjunction() {
  Syntax first = negation();
  if (!lexer_.at("and") && !lexer_.at("&&")) return first;
  Syntax result = node(Form::kAnd, lexer_.peek().text);
  adopt(result, std::move(first));
  while (lexer_.accept("and") || lexer_.accept("&&")) adopt(result, negation());
  return result;
}

Syntax ExpressionParser::negation() {
  if (!lexer_.at("not") && !lexer_.at("!")) return comparison();
  const Nested nested(*this);
  Syntax result = node(Form::kNot, lexer_.take().text);
  adopt(result, negation());
  return result;
}

Syntax ExpressionParser::comparison() {
  Syntax left = value();
  const bool inverse = lexer_.accept("not");
  if (inverse && !lexer_.at("in") && !lexer_.at("within")) lexer_.fail_expecting("'in'");
  if (!lexer_.at("in") && !lexer_.at("within") && !is_comparison(lexer_.peek().text)) return left;
  const std::string_view relation = lexer_.take().text;
  const Form form = relation == "in" ? Form::kIn : relation == "within" ? Form::kWithin : Form::kCompare;
  Syntax right = value();
  right.inverse = inverse;
  Syntax result = pair(form, relation, std::move(left), std::move(right));
  if (form != Form::kCompare || !is_comparison(lexer_.peek().text)) return result;
  const std::string_view second = lexer_.take().text;  // a <= b <= c
  Syntax upper = pair(Form::kCompare, second, result.children[1], value());
  return pair(Form::kAnd, second, std::move(result), std::move(upper));
}

Syntax ExpressionParser::value() {
  Syntax result = intersection();
  while (lexer_.at("union") || lexer_.at("diff") || lexer_.at("symdiff")) {
    const std::string_view operation = lexer_.take().text;
    result = pair(Form::kSetOperation, operation, std::move(result), intersection());
  }
  return result;
}

Syntax ExpressionParser::intersection() {
  Syntax result = cross();
  while (lexer_.at("inter")) {
    const std::string_view operation = lexer_.take().text;
    result = pair(Form::kSetOperation, operation, std::move(result), cross());
  }
  return result;
}

Syntax ExpressionParser::cross() {
  Syntax result = range();
  while (lexer_.at("cross")) {
    const std::string_view operation = lexer_.take().text;
    result = pair(Form::kSetOperation, operation, std::move(result), range());
  }
  return result;
}

Syntax ExpressionParser::range() {
  Syntax first = sum();
  if (!lexer_.at("..")) return first;
  const std::string_view dots = lexer_.take().text;
  Syntax result = pair(Form::kRange, dots, std::move(first), sum());
  if (lexer_.accept("by")) adopt(result, sum());
  return result;
}

Syntax ExpressionParser::sum() {
  Syntax result = product();
  bool open = false;
  while (lexer_.at("+") || lexer_.at("-") || lexer_.at("less")) {
    const std::string_view operation = lexer_.take().text;
    Syntax term = product();
    term.inverse = operation == "-";
    if (operation == "less") {
      result = pair(Form::kBinary, operation, std::move(result), std::move(term));
    } else if (open) {
      adopt(result, std::move(term));
    } else {
      result = pair(Form::kSum, operation, std::move(result), std::move(term));
    }
    open = operation != "less";
  }
  return result;
}

Syntax ExpressionParser::product() {
  Syntax result = unary();
  bool open = false;
  while (lexer_.at("*") || lexer_.at("/") || lexer_.at("div") || lexer_.at("mod")) {
    const std::string_view operation = lexer_.take().text;
    Syntax factor = unary();
    factor.inverse = operation == "/";
    const bool whole = operation.size() > 1;
    if (open && !whole) {
      adopt(result, std::move(factor));
    } else {
      result = pair(whole ? Form::kBinary : Form::kProduct, operation, std::move(result), std::move(factor));
    }
    open = !whole;
  }
  return result;
}

Syntax ExpressionParser::unary() {
  const Nested nested(*this);
  if (lexer_.accept("+")) return unary();
  if (lexer_.at("-")) {
    Syntax result = node(Form::kSum, lexer_.take().text);
    Syntax operand = unary();
    if (operand.form == Form::kNumber) return {.text = result.text, .number = -operand.number};
    operand.inverse = true;
    adopt(result, std::move(operand));
    return result;
  }
  Syntax base = primary();
  if (!lexer_.at("^") && !lexer_.at("**")) return base;
  const std::string_view caret = lexer_.take().text;
  return pair(Form::kPower, caret, std::move(base), unary());
}

Syntax ExpressionParser::primary() {
  if (lexer_.at("{")) return braces();
  const Token token = lexer_.peek();
  if (token.kind == TokenKind::kEnd || (token.kind == TokenKind::kSymbol && token.text != "(")) {
    lexer_.fail_expecting("an expression");
  }
  lexer_.take();
  if (token.kind == TokenKind::kNumber) {
    return {.text = token.text, .number = parse_number(lexer_.source(), token.text)};
  }
  if (token.kind == TokenKind::kString) return node(Form::kString, token.text);
  if (token.text == "(") {
    Syntax tuple = node(Form::kTuple, token.text);
    list(tuple, ")");
    if (tuple.children.size() == 1) return std::move(tuple.children[0]);
    return tuple;
  }
  if (token.text == "if") return conditional(token.text, logical());
  if (lexer_.at("{")) {
    for (const char* keyword : {"sum", "prod", "min", "max", "setof", "exists", "forall", "union", "inter"}) {
      if (token.text == keyword) return iterated(token.text);
    }
  }
  return named(token.text);
}

Syntax ExpressionParser::conditional(std::string_view keyword, Syntax condition) {
  Syntax result = node(Form::kIf, keyword);
  adopt(result, std::move(condition));
  lexer_.expect("then");
  adopt(result, value());
  if (lexer_.accept("else")) adopt(result, value());
  return result;
}

Syntax ExpressionParser::iterated(std::string_view keyword) {
  Syntax indexing = braces();
  Syntax body = keyword == "exists" || keyword == "forall" ? conjunction()
                : keyword == "union" || keyword == "inter" ? cross()
                : keyword == "setof"                       ? sum()
                                                           : product();
  return pair(Form::kIterated, keyword, std::move(indexing), std::move(body));
}

Syntax ExpressionParser::named(std::string_view name) {
  Syntax result = node(Form::kName, name);
  if (lexer_.accept("(")) {
    result.form = Form::kCall;
    list(result, ")");
    return result;
  }
  if (lexer_.accept("[")) list(result, "]");
  if (!lexer_.accept(".")) return result;
  if (!lexer_.at("dual")) {
    enter_block(result);
    if (!lexer_.accept(".")) return result;
  }
  lexer_.expect("dual");
  result.form = Form::kDual;
  return result;
}

void ExpressionParser::enter_block(Syntax& use) {
  if (lexer_.peek().kind != TokenKind::kName) lexer_.fail_expecting("'dual' or a name");
  use.owner = std::exchange(use.text, lexer_.take().text);
  use.owner_subscripts = static_cast<int>(use.children.size());
  if (lexer_.accept("[")) list(use, "]");
}

Syntax ExpressionParser::subscripted_name() {
  if (lexer_.peek().kind != TokenKind::kName) lexer_.fail_expecting("a name");
  Syntax result = node(Form::kName, lexer_.take().text);
  if (lexer_.accept("[")) list(result, "]");
  return result;
}

void ExpressionParser::list(Syntax& parent, std::string_view closer) {
  do {
    adopt(parent, logical());
  } while (lexer_.accept(","));
  lexer_.expect(closer);
}

// `{if condition}` is an indexing without subscripts, which has one element or none.
Syntax ExpressionParser::first_item() {
  if (!lexer_.at("if")) return comparison();
  Syntax result = node(Form::kCondition, lexer_.take().text);
  Syntax condition = logical();
  if (!lexer_.at("}")) return conditional(result.text, std::move(condition));
  adopt(result, std::move(condition));
  return result;
}

Syntax ExpressionParser::braces() {
  const Nested nested(*this);
  Syntax result = node(Form::kBraces, lexer_.peek().text);
  lexer_.expect("{");
  if (lexer_.accept("}")) return result;
  adopt(result, first_item());
  while (lexer_.accept(",")) adopt(result, comparison());
  if (lexer_.at(":")) {
    Syntax condition = node(Form::kCondition, lexer_.take().text);
    adopt(condition, logical());
    adopt(result, std::move(condition));
  }
  lexer_.expect("}");
  return result;
}

}  // namespace stackel::mod
