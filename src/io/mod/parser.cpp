// Statements, blocks and data sections.
#include <fmt/core.h>

#include <algorithm>

#include "io/mod/command_parser.h"
#include "io/mod/expression_parser.h"
#include "io/mod/lexer.h"
#include "io/mod/syntax.h"
#include "io/suffixes.h"
#include "stackel/error.h"
#include "stackel/suggest.h"

namespace stackel::mod {
namespace {

// These say how the rest of the file is read, before `solve` and after it.
bool is_directive(std::string_view word) { return is_one_of(word, {"data", "model", "end", "quit", "exit"}); }

// As in `display {i in I}: x[i];`. With any other word, that form is a constraint.
bool takes_indexing(std::string_view word) {
  return is_one_of(word, {"display", "print", "printf", "expand"});
}

// Whether braces without a statement in them come next, and then this token.
bool has_indexing_before(Lexer ahead, std::string_view token) {
  if (!ahead.accept("{")) return false;
  for (int depth = 1; depth > 0;) {
    if (ahead.at_end() || ahead.at(";")) return false;
    const std::string_view word = ahead.take().text;
    depth += word == "{" ? 1 : word == "}" ? -1 : 0;
  }
  return ahead.at(token);
}

bool has_inner_objective(Lexer lexer) {
  if (lexer.source().text.find("inner_obj") == std::string::npos) return false;
  bool found = false;
  for (std::string_view previous; !lexer.at_end();) {
    const std::string_view word = lexer.take().text;
    if (word == "equilibrium" && lexer.at("{") && !has_indexing_before(lexer, ":")) return false;
    if (word == "follower" && is_one_of(previous, {"", ";", "}", "pessimistic"})) return false;
    found |= word == "inner_obj" && lexer.at(":") && previous != "minimize" && previous != "maximize";
    previous = word;
  }
  return found;
}

class Parser {
 public:
  Parser(Program& program, const SourceText& source, bool data)
      : program_(program),
        source_(source),
        lexer_(source, data),
        expressions_(lexer_),
        commands_(program, lexer_) {}

  void run() {
    if (!lexer_.in_data_mode()) program_.basbl = has_inner_objective(lexer_);
    while (!lexer_.at_end() && !ended_) statement();
    if (block_ != 0) source_.fail(program_.blocks[block_].keyword, "this block is never closed with '}'");
    if (!equilibrium_.empty()) source_.fail(equilibrium_, "this block is never closed with '}'");
  }

 private:
  void statement() {
    if (lexer_.accept(";")) return;
    if (block_ != 0 && lexer_.accept("}")) {
      block_ = program_.blocks[block_].parent;
      after_where_ = false;
      return;
    }
    if (block_ == 0 && !equilibrium_.empty()) return equilibrium_statement();
    if (lexer_.in_data_mode() && (lexer_.at("set") || lexer_.at("param") || lexer_.at("var"))) return data();
    if (lexer_.in_data_mode()) lexer_.set_data_mode(false);
    if (commands_.solved()) return late_statement();
    if (lexer_.accept("s.t.")) return constraint(Declares::kConstraint, name());
    if (lexer_.peek().kind != TokenKind::kName) lexer_.fail_expecting("a declaration");
    const std::string_view word = lexer_.take().text;
    if (word == "check") return check(word);
    if (word == "where" && lexer_.at(":")) return constraint(Declares::kWhere, word);
    if (!lexer_.at(":") && keyword_statement(word)) return;
    bare_constraint(word);
  }

  // Whatever else stood here would be the leader's, which is hardly what was meant.
  void equilibrium_statement() {
    if (lexer_.accept("}")) {
      equilibrium_ = {};
      return;
    }
    const std::string_view word = lexer_.take().text;
    if (word == "pessimistic")
      source_.fail(
          word, "a follower in an 'equilibrium' cannot be pessimistic: the leader chooses among equilibria");
    if (word != "follower" && word != "set" && word != "param") {
      source_.fail(word,
                   "an 'equilibrium' holds followers, sets and parameters; write a shared constraint in each "
                   "follower, and a shared formula outside");
    }
    keyword_statement(word);
  }

  // `pessimistic` and `equilibrium` are keywords only where a constraint of that name could not stand.
  bool opens_game(std::string_view word) const {
    if (word == "pessimistic") return lexer_.at("follower");
    return word == "equilibrium" && lexer_.at("{") && !has_indexing_before(lexer_, ":");
  }

  void open_game(std::string_view word) {
    if (word == "pessimistic") {
      open_block(lexer_.take().text);
      program_.blocks.back().pessimistic = true;
      return;
    }
    if (block_ != 0) source_.fail(word, "an 'equilibrium' stands at the top level of the model");
    if (has_indexing_before(lexer_, "{"))
      source_.fail(word, "an 'equilibrium' cannot be indexed; index the followers in it");
    lexer_.expect("{");
    equilibrium_ = word;
    ++program_.equilibria;
  }

  // A constraint without `subject to`, or else a misspelt keyword.
  void bare_constraint(std::string_view word) {
    if (!continues_constraint()) {
      const std::vector<std::string_view> keywords = {
          "set",      "param",  "var",    "minimize", "maximize", "subject", "where",      "data",
          "follower", "forall", "exists", "display",  "solve",    "option",  "pessimistic"};
      source_.fail(word,
                   fmt::format("'{}' does not start a declaration{}", word, suggestion(word, keywords)));
    }
    if (after_where_)
      source_.fail(word, "after a 'where', start each constraint with 'where' or 'subject to'");
    if (Lexer ahead = lexer_;
        ahead.accept("{") && (ahead.at("var") || ahead.at("minimize") ||
                              (ahead.at("follower") && !has_indexing_before(lexer_, ":")))) {
      source_.fail(word, fmt::format("'{}' is not a kind of block{}", word,
                                     suggestion(word, {"follower", "forall", "exists", "equilibrium"})));
    }
    constraint(Declares::kConstraint, word);
  }

  // Whether a colon or an indexing follows, perhaps after an alias.
  bool continues_constraint() const {
    Lexer ahead = lexer_;
    if (ahead.peek().kind == TokenKind::kString) ahead.take();
    return ahead.at(":") || ahead.at("{");
  }

  void late_statement() {
    const std::string_view word = lexer_.take().text;
    if (is_directive(word) && !continues_constraint()) return directive(word);
    if ((word == "set" || word == "param") && !commands_.superseded() && late_declaration(word)) return;
    const bool reports = word == "check" || (CommandParser::is_command(word) && !lexer_.at(":"));
    const bool declares = is_one_of(word, {"var", "minimize", "maximize", "subject", "subj", "s.t.", "where",
                                           "follower", "forall", "exists"});
    commands_.skip_late(word, declares || opens_game(word) || (!reports && continues_constraint()));
  }

  // A data section may follow with values for it. One that uses the solution cannot be read, nor is needed.
  bool late_declaration(std::string_view word) {
    const Lexer start = lexer_;
    try {
      declaration(word == "set" ? Declares::kSet : Declares::kParam);
    } catch (const InputError&) {
      lexer_ = start;
      return false;
    }
    program_.statements.back().late = true;
    return true;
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
    } else if (opens_game(word)) {
      open_game(word);
    } else if (!(is_directive(word) || CommandParser::is_command(word)) ||
               (!takes_indexing(word) && names_constraint())) {
      return false;
    } else if (is_directive(word)) {
      directive(word);
    } else {
      commands_.command(word, block_);
    }
    return true;
  }

  std::string_view name() {
    if (lexer_.peek().kind != TokenKind::kName) lexer_.fail_expecting("a name");
    return lexer_.take().text;
  }

  // Whether a colon follows an alias or an indexing, as after the name of a constraint.
  bool names_constraint() const {
    Lexer ahead = lexer_;
    if (ahead.peek().kind == TokenKind::kString) ahead.take();
    if (ahead.at("{")) ExpressionParser(ahead).braces();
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
    if (what == Declares::kVar) commands_.add_variable(result.name);
    while (!lexer_.at(";")) {
      lexer_.accept(",");
      if (what == Declares::kVar && lexer_.accept("suffix")) {
        suffix(result);
      } else {
        result.attributes.push_back(attribute(what));
      }
    }
    finish(std::move(result));
  }

  Attribute attribute(Declares what) {
    const std::vector<std::string_view> flags =
        what == Declares::kSet     ? std::vector<std::string_view>{"ordered", "circular"}
        : what == Declares::kParam ? std::vector<std::string_view>{"integer", "binary", "symbolic", "logical"}
                                   : std::vector<std::string_view>{"integer", "binary"};
    const std::string_view word = lexer_.peek().text;
    const bool valued = is_one_of(word, {":=", "=", "default"}) ||
                        (what == Declares::kSet ? is_one_of(word, {"dimen", "within", "in"})
                                                : is_one_of(word, {"<=", ">=", "in"}) ||
                                                      (what == Declares::kParam && is_comparison(word)));
    if (!valued && std::find(flags.begin(), flags.end(), word) == flags.end()) {
      if (word == "by") source_.fail(word, "'ordered by' is not supported; give the members in their order");
      const std::string hint = suggestion(word, flags);
      if (!hint.empty()) source_.fail(word, fmt::format("unknown attribute '{}'{}", word, hint));
      if (what == Declares::kVar && is_comparison(word)) source_.fail(word, "a bound uses '<=' or '>='");
      lexer_.fail_expecting("';'");
    }
    lexer_.take();
    return {word, valued ? std::optional(expressions_.value()) : std::nullopt};
  }

  // `suffix relax 1` in the declaration of a variable.
  void suffix(Statement& variable) {
    const std::string_view word = name();
    Syntax value = expressions_.value();
    const SuffixRole role = suffix_role(word);
    if (role == SuffixRole::structural) source_.fail(word, fmt::format("'.{}' cannot be assigned", word));
    if (role == SuffixRole::hint) {
      return program_.notes.add(program_, word, fmt::format("skipped the suffix '{}'", word));
    }
    variable.attributes.push_back({word, std::move(value)});
  }

  void objective(Declares what) {
    Statement result = begin(what, name());
    lexer_.expect(":");
    result.sides.push_back(expressions_.value());
    finish(std::move(result));
  }

  void check(std::string_view word) {
    if (lexer_.accept(";")) return;  // the command, which asks for the checks that are made anyway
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
    relation_chain(result);
    if (lexer_.at("complements")) complement(result);
    if (result.relations.empty()) lexer_.fail_expecting("an operator, '<=', '>=' or '='");
    finish(std::move(result));
  }

  // As in AMPL, the two parts hold two inequalities between them, and an equation counts as two.
  void complement(Statement& result) {
    const std::string_view word = lexer_.take().text;
    if (block_ != 0 || result.what == Declares::kWhere)
      source_.fail(word, "'complements' may stand only in the leader's constraints");
    result.relations.push_back(word);
    relation_chain(result);
    int inequalities = -1;
    for (const std::string_view relation : result.relations) inequalities += relation[0] == '=' ? 2 : 1;
    if (inequalities == 2) return;
    source_.fail(word,
                 "'complements' joins two single inequalities, or a double inequality or an equation and a "
                 "formula");
  }

  void relation_chain(Statement& result) {
    const std::size_t most = result.sides.size() + 3;
    result.sides.push_back(expressions_.value());
    while (result.sides.size() < most && is_comparison(lexer_.peek().text)) {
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
  }

  void open_block(std::string_view keyword) {
    const std::string_view outer = program_.blocks[block_].keyword;
    if (keyword == "exists" && outer != "forall")
      source_.fail(keyword, "'exists' belongs directly in a 'forall'");
    if (keyword != "exists" && block_ != 0) {
      const char* const advice =
          keyword == outer && outer == "follower"
              ? "; three levels that are zero-sum can be written with 'forall' and 'exists'"
              : "";
      source_.fail(keyword,
                   fmt::format("a '{}' block cannot stand in a '{}' block{}", keyword, outer, advice));
    }
    BlockSyntax block{keyword, lexer_.at("{") ? std::string_view() : name(), block_};
    if (has_indexing_before(lexer_, "{")) {
      if (keyword == "exists") source_.fail(keyword, "an 'exists' cannot be indexed; index its variables");
      if (block.name.empty()) source_.fail(keyword, fmt::format("an indexed '{}' needs a name", keyword));
      block.indexing = expressions_.braces();
    }
    if (!equilibrium_.empty()) block.equilibrium = program_.equilibria - 1;
    lexer_.expect("{");
    program_.blocks.push_back(std::move(block));
    block_ = static_cast<int>(program_.blocks.size()) - 1;
    after_where_ = false;
  }

  void directive(std::string_view word) {
    if (word != "data" && word != "model") {
      ended_ = true;
      program_.ends_with_end = word == "end";
      if (word == "end" && !lexer_.at_end() && !lexer_.at(";")) lexer_.fail_expecting("';'");
      return note_unread(word);
    }
    if (!lexer_.at(";")) {
      source_.fail(word, "a file cannot load another; name both, as in 'stackel solve MODEL.mod DATA.dat'");
    }
    lexer_.set_data_mode(word == "data");
  }

  void note_unread(std::string_view word) {
    const std::string_view rest = std::string_view(source_.text).substr(word.data() - source_.text.data());
    if (std::count(rest.begin(), rest.end(), ';') < 2) return;
    program_.notes.insist(program_, word, fmt::format("nothing after '{}' is read", word));
  }

  void data() {
    DataStatement words;
    while (!lexer_.accept(";")) {
      if (lexer_.at_end() || (!words.empty() && (lexer_.at("param") || lexer_.at("set")))) {
        lexer_.fail_expecting("';'");
      }
      words.push_back(lexer_.take().text);
    }
    commands_.add_data(std::move(words));
  }

  Program& program_;
  const SourceText& source_;
  Lexer lexer_;
  ExpressionParser expressions_;
  CommandParser commands_;
  int block_ = 0;
  std::string_view equilibrium_;  // the keyword of the one that is open
  bool after_where_ = false;
  bool ended_ = false;
};

}  // namespace

void parse(Program& program, SourceText source, bool starts_with_data) {
  program.sources.push_back(std::move(source));
  Parser(program, program.sources.back(), starts_with_data).run();
}

}  // namespace stackel::mod
