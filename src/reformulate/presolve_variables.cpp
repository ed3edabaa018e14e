// A fixed variable has one value. A defined one occurs in one row of its own block, and otherwise only as a
// term of the objectives. If that row is an equality, or its block's objective drives the variable against
// one side, and its own bounds never stop it, then the row gives its value in every optimal choice of that
// block.
#include <algorithm>
#include <cmath>
#include <optional>

#include "analyse/coupling.h"
#include "analyse/enclosures.h"
#include "model/algebra.h"
#include "reformulate/presolve.h"
#include "stackel/error.h"

namespace stackel {
namespace {

/// A folded constant stands only for its own last digits, so its terms may not cancel more than this.
constexpr double kFoldingError = 64 * kEpsilon;

bool is_decided_by_a_level(const ModelData& model, const VariableData& variable) {
  return model.blocks[variable.block].kind <= BlockKind::follower && variable.dual_of < 0;
}

/// The variables in the lists of the leader and the followers whose bounds leave one value.
std::vector<char> fixed_variables(const ModelData& model) {
  std::vector<char> fixed(model.variables.size());
  for (const BlockData& block : model.blocks) {
    for (const int index : block.variables) {
      const VariableData& variable = model.variables[index];
      fixed[index] =
          static_cast<char>(is_decided_by_a_level(model, variable) && variable.lower == variable.upper &&
                            (!variable.integer || is_whole(variable.lower)));
    }
  }
  return fixed;
}

/// The operands of a node that cannot become constants without the loss of digits or of a domain.
std::vector<NodeId> delicate_operands(const Graph& graph, NodeId id, const Coupling& free,
                                      std::span<const Enclosure> enclosures) {
  std::vector<NodeId> constants;
  graph.for_each_operand(id, [&](NodeId operand) {
    if (free.variable_in(operand) < 0) constants.push_back(operand);
  });
  if (graph[id].op != Op::sum) return enclosures[id].defined ? std::vector<NodeId>() : constants;
  Interval total = datum(graph[id].value);
  for (const Term& term : graph.terms(id)) {
    if (free.variable_in(term.node) < 0)
      total = total + datum(term.coefficient) * enclosures[term.node].range;
  }
  return total.width() <= kFoldingError * total.magnitude() ? std::vector<NodeId>() : constants;
}

void spare_delicate_variables(const ModelData& model, std::vector<char>& fixed) {
  std::vector<char> is_free(fixed.size());
  std::ranges::transform(fixed, is_free.begin(), std::logical_not());
  const Coupling free(model.graph, is_free);
  const std::vector<Enclosure> enclosures = enclose_nodes(model);
  std::vector<NodeId> delicate;
  for (const NodeId id : reachable(model.graph, model.formulas())) {
    for (const NodeId operand : delicate_operands(model.graph, id, free, enclosures))
      delicate.push_back(operand);
  }
  for (const NodeId id : reachable(model.graph, delicate)) {
    if (model.graph[id].op == Op::variable) fixed[model.graph[id].a] = 0;
  }
}

/// Where the variables occur.
struct Uses {
  explicit Uses(const ModelData& model) : rows(model.variables.size()), own_cost(model.variables.size()) {
    std::vector<NodeId> inner;
    const auto note_terms = [&](NodeId formula, const auto& note) {
      for (const Term& term : terms_of(model.graph, formula))
        model.graph[term.node].op == Op::variable ? note(model.graph[term.node].a, term)
                                                  : inner.push_back(term.node);
    };
    for (const ConstraintData& row : model.constraints) note_terms(row.body, [&](int k, Term) { ++rows[k]; });
    for (int block = 0; block < static_cast<int>(model.blocks.size()); ++block) {
      note_terms(model.blocks[block].objective, [&](int k, Term term) {
        if (model.variables[k].block == block) own_cost[k] = term.coefficient;
        if (model.variables[k].block != block && block != ModelData::kLeader) rows[k] += 2;
      });
      inner.push_back(model.blocks[block].offset);
    }
    for (const NodeId id : reachable(model.graph, inner)) {
      if (model.graph[id].op == Op::variable) rows[model.graph[id].a] += 2;
    }
  }

  std::vector<int> rows;  // more than one also for any use but as a term of a row or an objective
  std::vector<double> own_cost;
};

/// The variable's formula, if the row defines it.
std::optional<NodeId> definition(ModelData& model, const ConstraintData& row, Term term, double cost,
                                 std::span<const Enclosure> enclosures) {
  const double side = cost * term.coefficient > 0 ? row.lower : row.upper;
  if (std::isinf(side) || (cost == 0 && row.lower != row.upper) || row.lower > row.upper) return std::nullopt;
  std::vector<Term> others = terms_of(model.graph, row.body);
  std::erase(others, term);
  const double constant = constant_of(model.graph, row.body) - side;
  Interval rest = Interval::point(constant);
  for (const Term& other : others)
    rest = rest + Interval::point(other.coefficient) * enclosures[other.node].range;
  if (!(rest / Interval::point(-term.coefficient)).within(enclosures[term.node].range)) return std::nullopt;
  return model.graph.quotient(model.graph.sum(others, constant), model.graph.constant(-term.coefficient));
}

std::optional<Draft::Removal> defined_by(ModelData& model, const ConstraintData& row, const Uses& uses,
                                         std::span<const Enclosure> enclosures) {
  constexpr int kMostTried = 3;  // the widest; so that a long row does not take quadratic time
  if (row.dual >= 0 || !enclosures[row.body].defined) return std::nullopt;
  std::vector<Term> terms = terms_of(model.graph, row.body);
  std::ranges::stable_sort(terms, std::greater(),
                           [&](const Term& term) { return enclosures[term.node].range.width(); });
  int tried = 0;
  for (const Term& term : terms) {
    if (model.graph[term.node].op != Op::variable) continue;
    const int index = model.graph[term.node].a;
    const VariableData& variable = model.variables[index];
    if (uses.rows[index] != 1 || variable.block != row.block || variable.integer ||
        !is_decided_by_a_level(model, variable))
      continue;
    if (const auto formula = definition(model, row, term, uses.own_cost[index], enclosures))
      return Draft::Removal{index, *formula};
    if (++tried == kMostTried) break;
  }
  return std::nullopt;
}

/// Puts the values in, and takes the variables and the rows out.
Names substitute_values(Draft& draft, const std::vector<Draft::Removal>& removals,
                        const std::vector<char>& spent_rows) {
  ModelData& model = draft.model;
  std::unordered_map<NodeId, NodeId> values;
  std::vector<char> removed(model.variables.size());
  Names names;
  for (const Draft::Removal& removal : removals) {
    values[model.node(removal.variable)] = removal.value;
    removed[removal.variable] = 1;
    names.push_back(model.variables[removal.variable].name);
  }
  if (removals.empty()) return {};
  model.substitute_everywhere(std::move(values));
  draft.remove(removed, spent_rows);
  draft.removals.insert(draft.removals.end(), removals.begin(), removals.end());
  return names;
}

}  // namespace

Names substitute_fixed_variables(Draft& draft) try {
  std::vector<char> fixed = fixed_variables(draft.model);
  if (std::ranges::count(fixed, 1) == 0) return {};
  spare_delicate_variables(draft.model, fixed);
  std::vector<Draft::Removal> removals;
  for (int k = 0; k < static_cast<int>(fixed.size()); ++k) {
    if (fixed[k] != 0) removals.push_back({k, draft.model.graph.constant(draft.model.variables[k].lower)});
  }
  return substitute_values(draft, removals, {});
} catch (const InputError&) {  // a constant overflows, and nothing has changed
  return {};
}

Names substitute_defined_variables(Draft& draft) try {
  const Uses uses(draft.model);
  if (std::ranges::count(uses.rows, 1) == 0) return {};
  const std::vector<Enclosure> enclosures = enclose_nodes(draft.model);
  std::vector<Draft::Removal> removals;
  std::vector<char> spent(draft.model.constraints.size());
  for (std::size_t k = 0; k < spent.size(); ++k) {
    const std::optional<Draft::Removal> removal =
        defined_by(draft.model, draft.model.constraints[k], uses, enclosures);
    if (removal) removals.push_back(*removal);
    spent[k] = static_cast<char>(removal.has_value());
  }
  return substitute_values(draft, removals, spent);
} catch (const InputError&) {
  return {};
}

}  // namespace stackel
