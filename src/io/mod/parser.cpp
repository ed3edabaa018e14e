// Statements, blocks, data sections and AMPL's commands.
#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "io/mod/expression_parser.h"
#include "io/mod/lexer.h"
#include "io/mod/syntax.h"
#include "io/suggest.h"

namespace stackel::mod {
namespace {

using Words = std::initializer_list<std::string_view>;

bool is_one_of(std::string_view word, Words words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

bool is_harmless_command(std::string_view word) {
  return is_one_of(word, {"solve", "display", "option", "options", "print", "printf", "expand", "show",
                          "reset", "write", "close", "quit", "exit", "suffix", "shell", "csvdisplay"});
}

// Skipping one of these before `solve` would solve a model other than the one that AMPL solves.
bool is_changing_command(std::string_view word) {
  return is_one_of(
      word, {"let", "fix", "unfix", "drop", "restore", "objective", "problem", "include", "for", "repeat",
             "if", "else", "read", "table", "redeclare", "delete", "update", "commands"});
}

bool is_command(std::string_view word) {
  return is_harmless_command(word) || is_changing_command(word) || is_one_of(word, {"data", "model", "end"});
}

// As in `display {i in I}: x[i];`. With any other word, that form is a constraint.
bool takes_indexing(std::string_view word) {
  return is_one_of(word, {"display", "print", "printf", "expand"});
}

bool has_inner_objective(Lexer lexer) {
  if (lexer.source().text.find("inner_obj") == std::string::npos) return false;
  bool found = false;
  for (std::string_view previous; !lexer.at_end();) {
    const std::string_view word = lexer.take().text;
    if (word == "follower" && (previous.empty() || previous == ";" || previous == "}")) return false;
    found |= word == "inner_obj" && lexer.at(":") && previous != "minimize" && previous != "maximize";
    previous = word;
  }
  return found;
}

class Parser {
 public:
  Parser(Program& program, const SourceText& source, bool data)
      : program_(program), source_(source), lexer_(source, data), expressions_(lexer_) {}

  void run() {
    if (!lexer_.in_data_mode()) program_.basbl = has_inner_objective(lexer_);
    while (!lexer_.at_end() && !ended_) statement();
    if (block_ != 0) source_.fail(program_.blocks[block_].keyword, "this block is never closed with '}'");
  }

 private:
  void statement() {
    if (lexer_.accept(";")) return;
    if (block_ != 0 && lexer_.accept("}")) {
      block_ = program_.blocks[block_].parent;
      after_where_ = false;
      return;
    }
    if (lexer_.in_data_mode() && (lexer_.at("set") || lexer_.at("param") || lexer_.at("var"))) return data();
    if (lexer_.in_data_mode()) lexer_.set_data_mode(false);
    if (lexer_.accept("s.t.")) return constraint(Declares::kConstraint, name());
    if (lexer_.peek().kind != TokenKind::kName) lexer_.fail_expecting("a declaration");
    const std::string_view word = lexer_.take().text;
    if (word == "check") return check(word);
    if (word == "where" && lexer_.at(":")) return constraint(Declares::kWhere, word);
    if (!lexer_.at(":") && keyword_statement(word)) return;
    if (!lexer_.at(":") && !lexer_.at("{")) {
      const std::vector<std::string_view> keywords = {"set",     "param",   "var",   "minimize", "maximize",
                                                      "subject", "where",   "data",  "follower", "forall",
                                                      "exists",  "display", "solve", "option"};
      source_.fail(word,
                   fmt::format("'{}' does not start a declaration{}", word, suggestion(word, keywords)));
    }
    if (after_where_)
      source_.fail(word, "after a 'where', start each constraint with 'where' or 'subject to'");
    if (Lexer ahead = lexer_; ahead.accept("{") && (ahead.at("var") || ahead.at("minimize"))) {
      source_.fail(word, fmt::format("'{}' is not a kind of block{}", word,
                                     suggestion(word, {"follower", "forall", "exists"})));
    }
    constraint(Declares::kConstraint, word);
  }

  bool keyword_statement(std::string_view word) {
    if (word == "set" || word == "param" || word == "var") {
      declaration(word == "set" ? Declares::kSet : word == "param" ? Declares::kParam : Declares::kVar);
    } else if (word == "minimize" || word == "maximize") {
      objective(word == "minimize" ? Declares::kMinimize : Declares::kMaximize);
    } else if (word == "subject" || word == "subj") {
      lexer_.expect("to");
      constraint(Declares::kConstraint, name());
    } else if (word == "where") {
      constraint(Declares::kWhere, name());
    } else if (word == "follower" || word == "forall" || word == "exists") {
      open_block(word);
    } else if (!is_command(word) || (!solved_ && !takes_indexing(word) && names_constraint())) {
      return false;
    } else if (word == "data" || word == "model") {
      change_mode(word);
    } else if (word == "end") {
      ended_ = true;
      if (!lexer_.at_end() && !lexer_.at(";")) lexer_.fail_expecting("';'");
    } else {
      command(word);
    }
    return true;
  }

  std::string_view name() {
    if (lexer_.peek().kind != TokenKind::kName) lexer_.fail_expecting("a name");
    return lexer_.take().text;
  }

  // Whether `{...}:` follows, as after the name of an indexed constraint.
  bool names_constraint() const {
    Lexer ahead = lexer_;
    if (!ahead.at("{")) return false;
    ExpressionParser(ahead).braces();
    return ahead.at(":");
  }

  Statement begin(Declares what, std::string_view name) {
    Statement result{.what = what, .block = block_, .name = name};
    if (lexer_.peek().kind == TokenKind::kString) lexer_.take();  // an alias
    if (lexer_.at("{")) result.indexing = expressions_.braces();
    after_where_ = what == Declares::kWhere;
    return result;
  }

  void finish(Statement statement) {
    lexer_.expect(";");
    program_.statements.push_back(std::move(statement));
  }

  void declaration(Declares what) {
    Statement result = begin(what, name());
    if (what == Declares::kVar) variables_.insert(result.name);
    const std::vector<std::string_view> flags =
        what == Declares::kSet     ? std::vector<std::string_view>{"ordered", "circular"}
        : what == Declares::kParam ? std::vector<std::string_view>{"integer", "binary", "symbolic", "logical"}
                                   : std::vector<std::string_view>{"integer", "binary"};
    while (!lexer_.at(";")) {
      lexer_.accept(",");
      const std::string_view word = lexer_.peek().text;
      const bool valued = is_one_of(word, {":=", "=", "default"}) ||
                          (what == Declares::kSet ? is_one_of(word, {"dimen", "within", "in"})
                                                  : is_one_of(word, {"<=", ">=", "in"}) ||
                                                        (what == Declares::kParam && is_comparison(word)));
      if (!valued && std::find(flags.begin(), flags.end(), word) == flags.end()) {
        const std::string hint = suggestion(word, flags);
        if (!hint.empty()) source_.fail(word, fmt::format("unknown attribute '{}'{}", word, hint));
        if (what == Declares::kVar && is_comparison(word)) source_.fail(word, "a bound uses '<=' or '>='");
        lexer_.fail_expecting("';'");
      }
      result.attributes.push_back({lexer_.take().text, std::nullopt});
      if (valued) result.attributes.back().value = expressions_.value();
    }
    finish(std::move(result));
  }

  void objective(Declares what) {
    Statement result = begin(what, name());
    lexer_.expect(":");
    result.sides.push_back(expressions_.value());
    finish(std::move(result));
  }

  void check(std::string_view word) {
    Statement result = begin(Declares::kCheck, word);
    lexer_.accept(":");
    result.sides.push_back(expressions_.logical());
    finish(std::move(result));
  }

  void constraint(Declares what, std::string_view name) {
    if (program_.basbl && (name.starts_with("stationarity") || name.starts_with("complementarity"))) {
      while (!lexer_.at_end() && !lexer_.accept(";")) lexer_.take();
      return;
    }
    Statement result = begin(what, name);
    lexer_.expect(":");
    result.sides.push_back(expressions_.value());
    while (result.sides.size() < 3 && is_comparison(lexer_.peek().text)) {
      const std::string_view relation = lexer_.take().text;
      if (relation == "=" && (lexer_.at("<") || lexer_.at(">"))) {
        source_.fail(relation, fmt::format("write this relation as '{}='", lexer_.peek().text));
      }
      if (!is_one_of(relation, {"<=", ">=", "=", "=="})) {
        source_.fail(relation, fmt::format("a constraint uses '<=', '>=' or '=', not '{}'", relation));
      }
      result.relations.push_back(relation);
      result.sides.push_back(expressions_.value());
    }
    if (result.relations.empty()) lexer_.fail_expecting("an operator, '<=', '>=' or '='");
    finish(std::move(result));
  }

  void open_block(std::string_view keyword) {
    const std::string_view outer = program_.blocks[block_].keyword;
    if (keyword == "exists" && outer != "forall")
      source_.fail(keyword, "'exists' belongs directly in a 'forall'");
    if (keyword != "exists" && block_ != 0) {
      source_.fail(keyword, fmt::format("a '{}' block cannot stand in a '{}' block", keyword, outer));
    }
    const std::string_view label = lexer_.at("{") ? std::string_view() : name();
    lexer_.expect("{");
    program_.blocks.push_back({keyword, label, block_});
    block_ = static_cast<int>(program_.blocks.size()) - 1;
    after_where_ = false;
  }

  void change_mode(std::string_view word) {
    if (!lexer_.at(";")) {
      source_.fail(word, "a file cannot load another; name both, as in 'stackel solve MODEL.mod DATA.dat'");
    }
    lexer_.set_data_mode(word == "data");
  }

  void command(std::string_view word) {
    if (is_changing_command(word) && !solved_) {
      if (word != "let" || !assigns_variable()) {
        source_.fail(word,
                     fmt::format("the command '{}' may change the model and is not supported; state its "
                                 "effect in the declarations or the data",
                                 word));
      }
    }
    if (word == "reset" && !program_.statements.empty() && !solved_) {
      source_.fail(word, "'reset' after declarations is not supported");
    }
    solved_ |= word == "solve";
    const bool compound = is_one_of(word, {"for", "repeat", "if", "else"});
    for (int depth = 0; !lexer_.at_end() && !(depth == 0 && lexer_.at(";"));) {
      const std::string_view token = lexer_.take().text;
      if (token == "{") ++depth;
      if (token == "}" && --depth == 0 && compound && !lexer_.at("{") && !lexer_.at("then")) break;
    }
    constexpr std::size_t kMostNotes = 20;
    if (program_.notes.size() < kMostNotes) {
      program_.notes.push_back(
          fmt::format("{}:{}: skipped the command '{}'", source_.path, source_.line_of(word), word));
    }
  }

  // `let` on a variable only gives a starting point.
  bool assigns_variable() const {
    Lexer ahead = lexer_;
    if (ahead.at("{")) ExpressionParser(ahead).braces();
    return variables_.contains(ahead.peek().text);
  }

  void data() {
    DataStatement words;
    while (!lexer_.accept(";")) {
      if (lexer_.at_end() || (!words.empty() && (lexer_.at("param") || lexer_.at("set")))) {
        lexer_.fail_expecting("';'");
      }
      words.push_back(lexer_.take().text);
    }
    if (words[0] != "var") program_.data.push_back(std::move(words));  // `var` gives starting points
  }

  Program& program_;
  const SourceText& source_;
  Lexer lexer_;
  ExpressionParser expressions_;
  std::unordered_set<std::string_view> variables_;
  int block_ = 0;
  bool after_where_ = false;
  bool solved_ = false;
  bool ended_ = false;
};

}  // namespace

bool mentions(const Syntax& syntax, std::string_view name) {
  return (syntax.form == Form::kName && syntax.text == name) ||
         std::any_of(syntax.children.begin(), syntax.children.end(),
                     [&](const Syntax& child) { return mentions(child, name); });
}

const SourceText& Program::source_of(std::string_view place) const {
  for (const SourceText& source : sources) {
    if (source.holds(place)) return source;
  }
  return sources.front();
}

void parse(Program& program, SourceText source, bool starts_with_data) {
  program.sources.push_back(std::move(source));
  Parser(program, program.sources.back(), starts_with_data).run();
}

}  // namespace stackel::mod
