#include "io/mod/command_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "io/mod/expression_parser.h"
#include "io/suffixes.h"
#include "stackel/error.h"

namespace stackel::mod {
namespace {

constexpr std::pair<std::string_view, Does> kSwitches[] = {{"fix", Does::kFix},
                                                           {"unfix", Does::kUnfix},
                                                           {"drop", Does::kDrop},
                                                           {"restore", Does::kRestore},
                                                           {"objective", Does::kObjective}};

bool is_harmless(std::string_view word) {
  return is_one_of(word, {"solve", "display", "print", "printf", "expand", "solexpand", "show", "xref",
                          "write", "close", "suffix", "shell", "cd", "csvdisplay", "_display"});
}

bool is_executed(std::string_view word) {
  return is_one_of(
      word, {"let", "fix", "unfix", "drop", "restore", "objective", "reset", "update", "option", "options"});
}

// Skipping one of these before `solve` would solve a model other than the one that AMPL solves.
bool is_refused(std::string_view word) {
  return is_one_of(word, {"problem", "environ", "include", "commands", "for", "repeat", "if", "else", "read",
                          "table", "solution", "redeclare", "delete", "purge", "load", "call"});
}

bool renews_data(const Command& command) {
  return command.what == Does::kResetData || command.what == Does::kUpdateData;
}

}  // namespace

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

CommandParser::CommandParser(Program& program, Lexer& lexer)
    : program_(program),
      lexer_(lexer),
      data_in_order_(std::any_of(program.commands.begin(), program.commands.end(), renews_data)) {}

bool CommandParser::is_command(std::string_view word) {
  return is_harmless(word) || is_executed(word) || is_refused(word);
}

void CommandParser::command(std::string_view word, int block) {
  if (word == "let") return let(word, block);
  if (word == "reset" || word == "update") return reset(word, block);
  if (word == "option" || word == "options") return option(word);
  for (const auto& [name, what] : kSwitches) {
    if (word == name) return switch_elements(what, word, block);
  }
  if (is_refused(word)) {
    program_.fail(word, fmt::format("the command '{}' may change the model and is not supported; state its "
                                    "effect in the declarations or the data",
                                    word));
  }
  if (word == "solve" && lexer_.peek().kind == TokenKind::kName) lexer_.fail_expecting("';'");
  solved_ = word == "solve";
  skip(word);
}

Command CommandParser::begin(Does what, std::string_view word, int block) {
  Command result{.what = what, .block = block, .word = word};
  ExpressionParser expressions(lexer_);
  if (lexer_.at("{")) result.indexing = expressions.braces();
  result.target = expressions.subscripted_name();
  const auto is_named = [&](const BlockSyntax& owner) { return owner.name == result.target.text; };
  if (!variables_.contains(result.target.text) && std::ranges::any_of(program_.blocks, is_named) &&
      lexer_.accept("."))
    expressions.enter_block(result.target);
  return result;
}

void CommandParser::record(Command command) {
  data_in_order_ = true;
  program_.commands.push_back(std::move(command));
}

void CommandParser::let(std::string_view word, int block) {
  Command result = begin(Does::kLet, word, block);
  const std::string_view suffix = lexer_.accept(".") ? lexer_.take().text : "val";
  if (suffix == "val") {
    assigned_value(result);
    return record(std::move(result));
  }
  const SuffixRole role = suffix_role(suffix);
  if (role == SuffixRole::hint) return skip(word);
  if (role == SuffixRole::structural) {
    program_.fail(suffix,
                  fmt::format("'.{}' cannot be assigned; use a declaration, 'fix' or 'drop'", suffix));
  }
  result.what = role == SuffixRole::relax ? Does::kRelax : Does::kJoinSos;
  assigned_value(result);
  record(std::move(result));
}

// A variable's starting value may use any of AMPL's expressions. One that cannot be read is left out.
void CommandParser::assigned_value(Command& command) {
  lexer_.expect(":=");
  const Lexer start = lexer_;
  try {
    command.value = ExpressionParser(lexer_).logical();
    if (!lexer_.at_end()) lexer_.expect(";");
  } catch (const InputError&) {
    if (command.what != Does::kLet || !variables_.contains(command.target.text)) throw;
    command.value.reset();
    lexer_ = start;
    skip_statement();
  }
}

void CommandParser::switch_elements(Does what, std::string_view word, int block) {
  Command result = begin(what, word, block);
  if ((what == Does::kFix || what == Does::kUnfix) && lexer_.at(":=")) {
    assigned_value(result);
  } else {
    lexer_.expect(";");
  }
  record(std::move(result));
}

void CommandParser::reset(std::string_view word, int block) {
  if (word == "reset" && (lexer_.at("options") || lexer_.at("option"))) {
    program_.relax_integrality = false;
    return skip(word);
  }
  if (program_.statements.empty()) return skip(word);
  if (!lexer_.accept("data")) {
    program_.fail(word, fmt::format("after declarations, '{0}' is supported only as '{0} data'", word));
  }
  Command result{
      .what = word == "reset" ? Does::kResetData : Does::kUpdateData, .block = block, .word = word};
  if (lexer_.at(";")) record(result);
  while (!lexer_.accept(";")) {
    result.target = ExpressionParser(lexer_).subscripted_name();
    record(result);
    lexer_.accept(",");
  }
}

// Of AMPL's options, only `relax_integrality` changes the model. One command may set several.
void CommandParser::option(std::string_view word) {
  bool others = lexer_.at(";");
  while (!lexer_.at_end() && !lexer_.accept(";")) {
    const std::string_view name = lexer_.take().text;
    if (name == "relax_integrality" && !lexer_.at(";") && !lexer_.at(",")) {
      relax_integrality(name);
      continue;
    }
    if (lexer_.accept(".") && lexer_.at("relax_integrality")) {
      if (name == "Initial") continue;
      program_.fail(name, "named environments are not supported; write 'option relax_integrality'");
    }
    others = true;
    while (!lexer_.at_end() && !lexer_.at(";") && !lexer_.accept(",")) {
      if (lexer_.at("relax_integrality")) break;
      if (lexer_.take().text == "$" && !lexer_.at(";")) lexer_.take();
    }
  }
  if (others) program_.notes.add(program_, word, fmt::format("skipped the command '{}'", word));
}

void CommandParser::relax_integrality(std::string_view name) {
  const bool bracketed = lexer_.accept("(");
  const Token token = lexer_.take();
  const bool quoted = token.kind == TokenKind::kString;
  double value = 0;
  if (!try_number(quoted ? token.text.substr(1, token.text.size() - 2) : token.text, value) || value < 0 ||
      (bracketed && !lexer_.accept(")"))) {
    program_.fail(name, "write the value of 'relax_integrality' as 0 or 1");
  }
  if (!lexer_.at_end() && !lexer_.at(";")) lexer_.expect(",");
  program_.relax_integrality = value != 0;
}

void CommandParser::skip(std::string_view word) {
  skip_statement();
  program_.notes.add(program_, word, fmt::format("skipped the command '{}'", word));
}

// A statement ends with a semicolon, or with braces around other statements. Returns whether it solves.
bool CommandParser::skip_statement() {
  bool solves = false;
  bool in_body = false;
  std::string_view previous;
  for (int depth = 0; !lexer_.at_end() && !(depth == 0 && lexer_.at("}"));) {
    const std::string_view token = lexer_.take().text;
    solves |= token == "solve";
    in_body |= token == ";" || (token == "{" && previous == "}" && lexer_.at("}"));
    depth += token == "{" ? 1 : token == "}" ? -1 : 0;
    if (depth == 0 && in_body) break;
    previous = token;
  }
  return solves;
}

void CommandParser::skip_late(std::string_view word, bool declares) {
  superseded_ |=
      is_one_of(word, {"reset", "update", "delete", "purge", "redeclare"}) && !lexer_.at("options");
  if (declares && late_change_.empty()) late_change_ = word;
  if ((skip_statement() || word == "solve") && !late_change_.empty()) {
    program_.fail(late_change_,
                  "this changes the model between two 'solve' commands; give each model a file");
  }
  if (declares || is_refused(word) || is_executed(word)) note_late_change(word);
  if (!declares) program_.notes.add(program_, word, fmt::format("skipped the command '{}'", word));
}

void CommandParser::note_late_change(std::string_view word) {
  if (std::exchange(noted_late_change_, true)) return;
  program_.notes.insist(
      program_, word,
      "the model is the one at the first 'solve'; what is skipped from here on is no part of it");
}

void CommandParser::add_data(DataStatement words) {
  if (!solved_ && data_in_order_) return record({.what = Does::kData, .word = words[0], .data = words});
  if (!solved_) return program_.data.push_back(std::move(words));
  const bool only_starts = words.size() > 1 && variables_.contains(words[1]);
  if (only_starts) return;
  if (late_change_.empty()) late_change_ = words[0];
  if (superseded_) return note_late_change(words[0]);
  program_.late_data.push_back(std::move(words));
}

}  // namespace stackel::mod
