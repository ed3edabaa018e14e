#include "evaluate/compiled_problem.h"

namespace stackel {
namespace {

Tape make_tape(const Problem& problem) {
  std::vector<int> variables;
  variables.reserve(problem.unknowns.size());
  for (const Unknown& unknown : problem.unknowns) variables.push_back(unknown.index);
  std::vector<NodeId> roots = {problem.objective};
  for (const Row& row : problem.rows) roots.push_back(row.body);
  for (const Disjunction& disjunction : problem.disjunctions) {
    for (const Alternative& alternative : disjunction) {
      for (const Row& row : alternative.rows) roots.push_back(row.body);
    }
  }
  return {*problem.graph, variables, roots};
}

std::vector<TapeRow> compile(const Tape& tape, const std::vector<Row>& rows) {
  std::vector<TapeRow> compiled;
  compiled.reserve(rows.size());
  for (const Row& row : rows)
    compiled.push_back({tape.function(tape.slot_of(row.body)), {row.lower, row.upper}});
  return compiled;
}

}  // namespace

CompiledProblem::CompiledProblem(const Problem& problem)
    : tape(make_tape(problem)),
      box(box_of(problem)),
      objective(tape.function(tape.slot_of(problem.objective))),
      rows(compile(tape, problem.rows)) {
  for (const Unknown& unknown : problem.unknowns) integer.push_back(static_cast<char>(unknown.integer));
  for (const Disjunction& disjunction : problem.disjunctions) {
    disjunctions.emplace_back();
    for (const Alternative& alternative : disjunction) {
      disjunctions.back().push_back({compile(tape, alternative.rows), alternative.strict});
    }
  }
}

std::vector<Interval> box_of(const Problem& problem) {
  std::vector<Interval> box;
  box.reserve(problem.unknowns.size());
  for (const Unknown& unknown : problem.unknowns) {
    box.push_back(unknown.integer
                      ? Interval{std::ceil(datum(unknown.lower).lo), std::floor(datum(unknown.upper).hi)}
                      : Interval{unknown.lower, unknown.upper});
  }
  return box;
}

}  // namespace stackel
