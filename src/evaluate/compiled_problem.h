#pragma once

#include "evaluate/tape.h"
#include "model/problem.h"

namespace stackel {

struct TapeRow {
  TapeFunction function;
  Interval range;

  int slot() const { return function.slot; }
  bool is_equality() const { return range.lo == range.hi; }
  /// The range, allowing for the rounding of its ends.
  Interval outer_range() const { return {datum(range.lo).lo, datum(range.hi).hi}; }

  STACKEL_FIELDS(function, range)
};

struct TapeAlternative {
  std::vector<TapeRow> rows;
  bool strict = false;

  STACKEL_FIELDS(rows, strict)
};

/// A Problem laid out on a tape, whose variable k is the problem's unknown k. It no longer needs the graph.
struct CompiledProblem {
  CompiledProblem() = default;
  explicit CompiledProblem(const Problem& problem);
  CompiledProblem(const CompiledProblem&) = delete;  // evaluators refer to the tape

  int variable_count() const { return tape.variable_count(); }

  Tape tape;
  std::vector<Interval> box;
  std::vector<char> integer;
  TapeFunction objective;
  std::vector<TapeRow> rows;
  std::vector<std::vector<TapeAlternative>> disjunctions;

  STACKEL_FIELDS(tape, box, integer, objective, rows, disjunctions)
};

/// The bounds of a problem's unknowns, rounded inward for integers.
std::vector<Interval> box_of(const Problem& problem);

}  // namespace stackel
