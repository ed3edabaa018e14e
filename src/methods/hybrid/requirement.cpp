#include "methods/hybrid/requirement.h"

#include <fmt/core.h>

#include <numeric>

#include "analyse/parallel_rows.h"
#include "evaluate/box_evaluator.h"
#include "evaluate/compiled_problem.h"
#include "methods/hybrid/implied_equalities.h"
#include "model/algebra.h"
#include "stackel/error.h"

namespace stackel {
namespace {

/// A chain of definitions makes each row as long as all of them, and no limit can interrupt that work.
constexpr std::size_t kMostEliminated = 64;

/// Eliminating by a smaller coefficient, relative to the row's largest, would magnify errors.
constexpr double kLeastPivot = 1e-3;

bool uses(const Graph& graph, NodeId formula, int variable) {
  const std::vector<int> variables = variables_of(graph, formula);
  return std::binary_search(variables.begin(), variables.end(), variable);
}

/// A continuous unknown that the equality has only as a term of its own, solved for.
std::optional<Elimination> solve_for_one(Graph& graph, const Row& row, const std::vector<Unknown>& unknowns) {
  const NodeId residual = graph.affine(1, row.body, -row.lower);
  std::vector<Term> terms = {{residual, 1}};
  if (graph[residual].op == Op::sum) terms.assign(graph.terms(residual).begin(), graph.terms(residual).end());
  double largest = 0;
  for (const Term& term : terms) {
    if (graph[term.node].op == Op::variable) largest = std::max(largest, std::abs(term.coefficient));
  }
  for (auto unknown = unknowns.rbegin(); unknown != unknowns.rend(); ++unknown) {
    const NodeId variable = graph.variable(unknown->index);
    const auto term =
        std::find_if(terms.begin(), terms.end(), [&](const Term& t) { return t.node == variable; });
    if (unknown->integer || term == terms.end() || std::abs(term->coefficient) < kLeastPivot * largest)
      continue;
    const NodeId rest = graph.subtract(residual, graph.affine(term->coefficient, variable));
    // Without a bound to become a row, the formula's domain could be lost.
    const bool is_free = std::isinf(unknown->lower) && std::isinf(unknown->upper);
    if (uses(graph, rest, unknown->index) || (is_free && degree(graph, rest) == kNotPolynomial)) continue;
    return Elimination{unknown->index, graph.quotient(rest, graph.constant(-term->coefficient))};
  }
  return std::nullopt;
}

/// Puts the definition into all of the formulas, or into none if that would leave an undefined constant, such
/// as log(0).
bool put_into(Graph& graph, const Elimination& definition, const std::vector<NodeId*>& formulas) {
  std::vector<NodeId> images(formulas.size());
  std::transform(formulas.begin(), formulas.end(), images.begin(), [](const NodeId* id) { return *id; });
  try {
    images = substitute(graph, images, {{graph.variable(definition.variable), definition.formula}});
  } catch (const InputError&) {
    return false;
  }
  for (std::size_t k = 0; k < formulas.size(); ++k) *formulas[k] = images[k];
  return true;
}

/// Eliminates unknowns from `rows` and from the formulas of `dependent`, which may not define any themselves.
void eliminate(const ModelData& model, Graph& graph, std::vector<Unknown>& unknowns, std::vector<Row>& rows,
               std::vector<Row>& dependent, std::vector<Elimination>& definitions) {
  merge_parallel_rows(graph, rows);
  drop_implied_equalities(model, graph, rows);
  for (Row& equality : rows) {
    const std::optional<Elimination> found =
        equality.lower == equality.upper ? solve_for_one(graph, equality, unknowns) : std::nullopt;
    if (!found || definitions.size() == kMostEliminated) continue;
    std::vector<NodeId*> formulas;
    formulas.reserve(rows.size() + dependent.size() + definitions.size());
    for (Row& row : rows) formulas.push_back(&row.body);
    for (Row& row : dependent) formulas.push_back(&row.body);
    for (Elimination& definition : definitions) formulas.push_back(&definition.formula);
    if (!put_into(graph, *found, formulas)) continue;
    const auto unknown = std::find_if(unknowns.begin(), unknowns.end(),
                                      [&](const Unknown& u) { return u.index == found->variable; });
    equality = {found->formula, unknown->lower, unknown->upper};
    unknowns.erase(unknown);
    definitions.push_back(*found);
  }
  if (!definitions.empty()) drop_implied_equalities(model, graph, rows);
}

/// The ways for a formula to be undefined that the variables' bounds do not rule out.
struct Doubts {
  std::vector<NodeId> negatives;  // operands of logarithms and roots
  std::vector<Row> poles;         // a divisor is zero, or the operand of a logarithm has reached zero
};

Doubts doubts_about(const ModelData& model, const Graph& graph, NodeId formula) {
  if (degree(graph, formula) < kNotPolynomial) return {};
  std::vector<int> variables(model.variables.size());
  std::iota(variables.begin(), variables.end(), 0);
  const Tape tape(graph, variables, {&formula, 1});
  BoxEvaluator evaluator(tape);
  evaluator.move_to(box_of(high_point_problem(model)));
  const auto range_of = [&](NodeId id) { return evaluator.range(tape.slot_of(id)); };
  Doubts doubts;
  for (const NodeId id : reachable(graph, {&formula, 1})) {
    const Node node = graph[id];
    const bool restricts = needs_nonnegative(node.op, node.value);
    if (restricts && !(range_of(node.a).lo >= 0)) doubts.negatives.push_back(node.a);
    const bool has_pole =
        node.op == Op::log || node.op == Op::quotient || (node.op == Op::power && node.value < 0);
    const NodeId operand = node.op == Op::quotient ? node.b : node.a;
    if (!has_pole || !range_of(operand).contains(0)) continue;
    NodeId base = operand;  // has the same zeros, and crosses them
    while (graph[base].op == Op::abs || (graph[base].op == Op::power && graph[base].value > 0))
      base = graph[base].a;
    doubts.poles.push_back({base, restricts && base == operand ? -kInfinity : 0, 0});
  }
  return doubts;
}

/// The scenarios of a forall block, with `rows` rewritten in the variables that remain.
Requirement scenarios_of(const ModelData& model, Graph& graph, int forall, std::vector<Row>& rows) {
  Requirement requirement{.forall = forall};
  for (const int variable : model.blocks[forall].variables)
    requirement.scenario.push_back(unknown_of(model, variable));
  for (const int condition : model.blocks[forall].conditions)
    requirement.conditions.push_back(row_of(model, condition));
  eliminate(model, graph, requirement.scenario, requirement.conditions, rows, requirement.definitions);
  return requirement;
}

Requirement with_recourse(const ModelData& model, Graph& graph, int exists) {
  const BlockData& block = model.blocks[exists];
  std::vector<Row> rows;
  rows.reserve(block.constraints.size());
  for (const int constraint : block.constraints) rows.push_back(row_of(model, constraint));
  Requirement requirement = scenarios_of(model, graph, block.parent, rows);
  requirement.name = block.name;
  requirement.exists = exists;
  for (const int constraint : block.constraints)
    requirement.scale = std::max(requirement.scale, model.constraints[constraint].scale);
  for (const int variable : block.variables) requirement.recourse.push_back(unknown_of(model, variable));
  std::vector<Row> none;
  eliminate(model, graph, requirement.recourse, rows, none, requirement.definitions);

  for (const Row& row : rows) {
    if (row.lower == row.upper) {
      requirement.equalities.push_back(row);
      continue;
    }
    for (const NodeId excess : excesses_of(graph, row)) requirement.excesses.push_back(excess);
  }
  // A design can be proved only with room in the domains that it moves, too.
  const auto is_design = [&](int variable) { return model.variables[variable].block == ModelData::kLeader; };
  for (const Row& row : rows) {
    for (const NodeId operand : doubts_about(model, graph, row.body).negatives) {
      if (degree(graph, operand, is_design) > 0) requirement.excesses.push_back(graph.affine(-1, operand));
    }
  }
  // Where equalities move a variable, its bounds are limits like any other, and need a margin too.
  for (const Unknown& unknown : requirement.recourse) {
    const auto moves = [&](const Row& row) { return uses(graph, row.body, unknown.index); };
    if (unknown.integer || unknown.lower == unknown.upper) continue;
    if (std::none_of(requirement.equalities.begin(), requirement.equalities.end(), moves)) continue;
    for (const NodeId excess :
         excesses_of(graph, {graph.variable(unknown.index), unknown.lower, unknown.upper})) {
      requirement.excesses.push_back(excess);
    }
  }
  return requirement;
}

}  // namespace

std::vector<NodeId> excesses_of(Graph& graph, const Row& row) {
  std::vector<NodeId> excesses;
  if (row.upper < kInfinity) excesses.push_back(graph.affine(1, row.body, -row.upper));
  if (row.lower > -kInfinity) excesses.push_back(graph.affine(-1, row.body, row.lower));
  return excesses;
}

void Requirement::complete(const Graph& graph, std::vector<double>& point) const {
  for (const Elimination& definition : definitions)
    point[definition.variable] = value_at(graph, definition.formula, point);
}

NodeId with_roots_continued(const ModelData& model, Graph& graph, NodeId formula) {
  const std::vector<NodeId> doubtful = doubts_about(model, graph, formula).negatives;
  if (doubtful.empty()) return formula;
  const auto is_design = [&](int variable) { return model.variables[variable].block == ModelData::kLeader; };
  std::unordered_map<NodeId, NodeId> continued;
  for (const NodeId id : reachable(graph, {&formula, 1})) {  // inner roots come first
    const Node node = graph[id];
    if (node.op != Op::power || node.value < 0 || is_whole(node.value)) continue;
    if (std::ranges::count(doubtful, node.a) == 0 || degree(graph, node.a, is_design) == 0) continue;
    const NodeId operand = substitute(graph, {&node.a, 1}, continued).front();
    continued[id] = graph.power(graph.binary(Op::max, operand, Graph::kZero), node.value);
  }
  return substitute(graph, {&formula, 1}, std::move(continued)).front();
}

std::vector<Requirement> requirements_of(const ModelData& model, Graph& graph) {
  std::vector<Requirement> requirements;
  const std::vector<Interval> box = box_of(high_point_problem(model));
  for (const int forall : model.blocks_of(BlockKind::forall)) {
    const BlockData& block = model.blocks[forall];
    if (std::any_of(block.variables.begin(), block.variables.end(), [&](int k) { return box[k].empty(); }))
      continue;
    std::vector<Row> rows;
    rows.reserve(block.constraints.size());
    for (const int constraint : block.constraints) rows.push_back(row_of(model, constraint));
    const Requirement common = scenarios_of(model, graph, forall, rows);
    const auto add = [&](std::string name, NodeId excess, bool is_domain) {
      requirements.push_back(common);
      requirements.back().name = std::move(name);
      requirements.back().excesses = {excess};
      requirements.back().is_domain = is_domain;
    };
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const std::string& name = model.constraints[block.constraints[k]].name;
      const Doubts doubts = doubts_about(model, graph, rows[k].body);
      const std::string domain = fmt::format("the domain of {}", name);
      for (const NodeId operand : doubts.negatives) add(domain, graph.affine(-1, operand), true);
      for (const Row& pole : doubts.poles) {
        add(domain, Graph::kOne, true);
        requirements.back().conditions.push_back(pole);
        requirements.back().is_pole = true;
      }
      for (const NodeId excess : excesses_of(graph, rows[k])) {
        add(name, excess, false);
        requirements.back().scale = model.constraints[block.constraints[k]].scale;
      }
    }
    for (const int exists : block.children) requirements.push_back(with_recourse(model, graph, exists));
  }
  std::stable_partition(requirements.begin(), requirements.end(),
                        [](const Requirement& requirement) { return !requirement.is_pole; });
  for (Requirement& requirement : requirements) {
    std::vector<NodeId> formulas = requirement.excesses;
    for (const Row& row : requirement.equalities) formulas.push_back(row.body);
    const auto has_edge = [&](NodeId formula) {
      return !doubts_about(model, graph, formula).negatives.empty();
    };
    requirement.has_edge =
        !requirement.conditions.empty() && std::any_of(formulas.begin(), formulas.end(), has_edge);
  }
  return requirements;
}

}  // namespace stackel
