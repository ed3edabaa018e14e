#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text.h"

// The syntax tree of a .mod file. Every string_view points into a source, and so is also a position.
namespace stackel::mod {

enum class Form : std::uint8_t {
  kNumber,
  kString,
  kName,  // children: subscripts
  kDual,  // as kName, for `name.dual`
  kCall,  // children: arguments
  kTuple,
  kSum,      // children: terms, subtracted where `inverse`
  kProduct,  // children: factors, divided by where `inverse`
  kPower,
  kBinary,  // div, mod and less
  kCompare,
  kAnd,
  kOr,
  kNot,
  kIn,  // `inverse` on the second child means `not in`
  kWithin,
  kIf,     // children: condition, value, and perhaps the other value
  kRange,  // children: first, last, and perhaps the step
  kSetOperation,
  kBraces,  // children: items, and perhaps a final kCondition
  kCondition,
  kIterated,  // sum, prod, min, max, setof, exists or forall; children: indexing and body
};

struct Syntax {
  Form form = Form::kNumber;
  bool inverse = false;
  std::uint16_t height = 0;    // of the tree below
  mutable int dimension = -1;  // of a set's members, once the interpreter has worked it out
  std::string_view text;       // the name, the operator or the first token
  double number = 0;
  std::vector<Syntax> children;
  std::string_view owner;  // the block in `home[k].q`, whose subscripts are the first children
  int owner_subscripts = 0;
};

bool mentions(const Syntax& syntax, std::string_view name);

// One phrase of a declaration, such as `integer`, `>= 0` or `default 1`.
struct Attribute {
  std::string_view keyword;
  std::optional<Syntax> value;
};

enum class Declares : std::uint8_t { kSet, kParam, kVar, kMinimize, kMaximize, kConstraint, kWhere, kCheck };

struct Statement {
  Declares what = Declares::kSet;
  int block = 0;
  std::string_view name;
  std::optional<Syntax> indexing;
  std::vector<Attribute> attributes;
  std::vector<Syntax> sides;                // an objective has one, a constraint two or three, a pair four
  std::vector<std::string_view> relations;  // between the sides; one of a pair's is `complements`
  bool late = false;                        // a set or parameter after `solve`, which is only read if used
};

struct BlockSyntax {
  std::string_view keyword;  // follower, forall or exists; empty for the leader, which is block 0
  std::string_view name;
  int parent = -1;
  std::optional<Syntax> indexing;
  bool pessimistic = false;
  int equilibrium = -1;
};

// The words of one `set`, `param` or `var` statement in a data section, without the semicolon.
using DataStatement = std::vector<std::string_view>;

/// What a command does. `kRelax` and `kJoinSos` are `let` on the suffixes `.relax` and `.sosno`.
enum class Does : std::uint8_t {
  kLet,
  kRelax,
  kJoinSos,
  kFix,
  kUnfix,
  kDrop,
  kRestore,
  kObjective,
  kResetData,
  kUpdateData,
  kData
};

/// A command before `solve`, or a data statement that follows one.
struct Command {
  Does what = Does::kLet;
  int block = 0;
  std::string_view word;
  std::optional<Syntax> indexing;
  Syntax target;                // a name and its subscripts; `reset data` and `update data` may have none
  std::optional<Syntax> value;  // after `:=`; missing in a `let` whose starting value cannot be read
  DataStatement data;
};

struct Program;

/// Remarks for the user, each with its file and line.
struct Notes {
  std::vector<std::string> lines;

  /// Leaves the note out if there are many already.
  void add(const Program& program, std::string_view place, const std::string& text);
  /// Adds the note however many there are.
  void insist(const Program& program, std::string_view place, const std::string& text);
};

struct Program {
  std::deque<SourceText> sources;
  std::vector<BlockSyntax> blocks{1};
  int equilibria = 0;
  std::vector<Statement> statements;
  std::vector<DataStatement> data;  // read before the commands
  std::vector<Command> commands;
  std::vector<DataStatement> late_data;  // after `solve`
  Notes notes;
  bool ends_with_end = false;  // as GNU MathProg's files do
  bool relax_integrality = false;
  bool basbl = false;  // has a constraint `inner_obj` and no blocks

  const SourceText& source_of(std::string_view place) const;
  [[noreturn]] void fail(std::string_view place, const std::string& cause) const {
    source_of(place).fail(place, cause);
  }
};

// Adds a source's statements to the program. A .dat file starts as a data section.
void parse(Program& program, SourceText source, bool starts_with_data);

}  // namespace stackel::mod
