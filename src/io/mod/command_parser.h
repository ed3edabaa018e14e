#pragma once

#include <initializer_list>
#include <string_view>
#include <unordered_set>

#include "io/mod/lexer.h"
#include "io/mod/syntax.h"

namespace stackel::mod {

/// AMPL's commands in one source. The model is the one that the first `solve` sees: before it a command is
/// recorded, skipped as harmless or refused, and after it statements are skipped.
class CommandParser {
 public:
  CommandParser(Program& program, Lexer& lexer);

  /// Whether a statement that starts with this word can be a command.
  static bool is_command(std::string_view word);

  /// Reads the rest of the command that starts with `word`.
  void command(std::string_view word, int block);
  /// Skips the rest of a statement that follows `solve`.
  void skip_late(std::string_view word, bool declares);
  /// Files a data statement by its place among the commands.
  void add_data(DataStatement words);
  /// A starting value for this name may be one that cannot be read.
  void add_variable(std::string_view name) { variables_.insert(name); }

  /// Whether `solve` has been read.
  bool solved() const { return solved_; }
  /// Whether a command after `solve` has discarded declarations or data to make room for others.
  bool superseded() const { return superseded_; }

 private:
  Command begin(Does what, std::string_view word, int block);
  void record(Command command);
  void let(std::string_view word, int block);
  void assigned_value(Command& command);
  void switch_elements(Does what, std::string_view word, int block);
  void reset(std::string_view word, int block);
  void option(std::string_view word);
  void relax_integrality(std::string_view name);
  void skip(std::string_view word);
  bool skip_statement();
  void note_late_change(std::string_view word);

  Program& program_;
  Lexer& lexer_;
  std::unordered_set<std::string_view> variables_;
  std::string_view late_change_;  // the first declaration or data after `solve`
  bool data_in_order_ = false;    // data can no longer be read ahead of the commands
  bool solved_ = false;
  bool superseded_ = false;
  bool noted_late_change_ = false;
};

/// Whether `word` is among `words`.
bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words);

}  // namespace stackel::mod
