#include "single_level/outer_approx/lifting.h"

#include <algorithm>
#include <map>

#include "evaluate/convexity.h"
#include "evaluate/propagator.h"
#include "model/algebra.h"
#include "model/tolerances.h"
#include "stackel/error.h"

namespace stackel {
namespace {

constexpr double kLargestUsefulBound = 1e11;
constexpr int kDeepestLifting = 50;

Interval useful_bounds(Interval range) {
  return {range.lo > -kLargestUsefulBound ? range.lo : -kInfinity,
          range.hi < kLargestUsefulBound ? range.hi : kInfinity};
}

void merge_columns(LinearForm& form) {
  if (std::adjacent_find(form.columns.begin(), form.columns.end(), std::greater_equal<>()) ==
      form.columns.end())
    return;
  std::map<int, double> merged;
  for (std::size_t k = 0; k < form.columns.size(); ++k) merged[form.columns[k]] += form.values[k];
  form.columns.clear();
  form.values.clear();
  for (const auto& [column, value] : merged) {
    form.columns.push_back(column);
    form.values.push_back(value);
  }
}

class Lifter {
 public:
  Lifter(const Problem& problem, LiftedProblem& lifted, std::vector<Interval> box_by_variable, bool trust,
         Budget& budget)
      : lifted_(lifted),
        graph_(lifted.graph),
        positions_(problem.positions()),
        convexity_(graph_, std::move(box_by_variable), [&budget] { return budget.exhausted(); }),
        trust_(trust) {}

  bool set_objective(NodeId formula) {
    const std::optional<LinearForm> form = upper_form(formula, 1, trust_);
    if (!form) return false;
    for (std::size_t k = 0; k < form->columns.size(); ++k)
      lifted_.milp.cost[form->columns[k]] = form->values[k];
    lifted_.milp.constant = form->constant;
    return true;
  }

  // `kept` is the sign of the one side of an equality that matters, or 0.
  bool add_row(NodeId body, Interval allowed, double kept) {
    if (degree(graph_, body) <= 1) {
      LinearForm form;
      add_terms(body, 1, 1, form, 0);
      emit(form, allowed);
      return true;
    }
    const bool may_trust = trust_ && (kept != 0 || !allowed.bounded());
    return (allowed.hi == kInfinity || kept < 0 || add_side(body, 1, allowed.hi, may_trust)) &&
           (allowed.lo == -kInfinity || kept > 0 || add_side(body, -1, -allowed.lo, may_trust));
  }

  bool has_trusted() const { return convexity_.has_trusted(); }

 private:
  void emit(const LinearForm& form, Interval allowed) {
    lifted_.milp.rows.add(form.columns, form.values, allowed.lo - form.constant, allowed.hi - form.constant);
  }

  // sign * body <= limit
  bool add_side(NodeId body, double sign, double limit, bool may_trust) {
    const NodeId inner = without_outer_root(body, sign, limit);
    const std::optional<LinearForm> form = upper_form(inner, sign, may_trust);
    if (!form) {  // A side that always holds needs no curvature, as long as the formula is defined.
      const Shape shape = convexity_.shape(inner);
      return shape.degree <= 2 && (sign > 0 ? shape.range.hi : -shape.range.lo) <= limit;
    }
    lifted_.nonlinear_rows.push_back(lifted_.milp.rows.size());
    emit(*form, {-kInfinity, limit});
    return true;
  }

  // A bound on a norm is a bound on its square, which is separable.
  NodeId without_outer_root(NodeId body, double& sign, double& limit) {
    Term root{body, sign};
    double room = limit;
    if (graph_[body].op == Op::sum && graph_[body].b == 1) {
      root = {graph_.terms(body)[0].node, sign * graph_.terms(body)[0].coefficient};
      room -= sign * graph_[body].value;
    }
    const Node node = graph_[root.node];
    if (node.op != Op::power || node.value != 0.5 || root.coefficient < 0 || room < 0) return body;
    if (!convexity_.convex_sum(node.a, 1) || convexity_.shape(node.a).range.lo < 0) return body;
    sign = 1;
    limit = std::pow(room / root.coefficient, 2) * (1 + 8 * kEpsilon);
    return node.a;
  }

  // A linear form of the columns that equals sign * formula where each added column equals its formula.
  std::optional<LinearForm> upper_form(NodeId formula, double sign, bool may_trust) {
    const std::optional<ConvexSum> sum = convexity_.convex_sum(formula, sign, may_trust);
    if (!sum) return std::nullopt;
    LinearForm form{.constant = sum->constant};
    for (const Term& term : sum->terms) add_terms(term.node, term.coefficient, 1, form, 0);
    merge_columns(form);
    return form;
  }

  // Adds coefficient * formula, which is convex if `side` is 1 and concave if it is -1.
  void add_terms(NodeId formula, double coefficient, double side, LinearForm& form, int depth) {
    const Node node = graph_[formula];
    const double sign = side * coefficient > 0 ? 1 : -1;
    const Shape shape = convexity_.shape(formula);
    if (node.op == Op::constant) {
      form.constant += coefficient * node.value;
    } else if (node.op == Op::variable) {
      form.columns.push_back(positions_[node.a]);
      form.values.push_back(coefficient);
    } else if (node.op == Op::sum && shape.composed && shape.bends_up(sign)) {
      form.constant += coefficient * node.value;
      for (int k = 0; k < node.b; ++k) {
        const Term term = graph_.terms(formula)[k];
        add_terms(term.node, coefficient * term.coefficient, side, form, depth);
      }
    } else {
      // The column has the units of the first row that uses it, where its errors matter.
      const Epigraph epigraph = epigraph_of(formula, sign * std::abs(coefficient), depth);
      form.columns.push_back(epigraph.column);
      form.values.push_back(coefficient / epigraph.factor);
    }
  }

  LinearForm form_of(NodeId formula, double coefficient, double side, int depth) {
    LinearForm form;
    add_terms(formula, coefficient, side, form, depth + 1);
    merge_columns(form);
    return form;
  }

  Epigraph epigraph_of(NodeId formula, double factor, int depth) {
    const std::pair key(formula, factor > 0);
    if (const auto found = known_.find(key); found != known_.end()) return found->second;
    const Node node = graph_[formula];
    const Shape shape = convexity_.shape(formula);
    const Interval bounds = useful_bounds(Interval::point(factor) * shape.range);
    const Epigraph epigraph{lifted_.milp.add_column(bounds.lo, bounds.hi, 0, false), formula, factor};
    lifted_.epigraphs.push_back(epigraph);
    const auto add_piece = [&](NodeId piece, double coefficient) {
      LinearForm form = form_of(piece, coefficient, 1, depth);
      form.columns.push_back(epigraph.column);
      form.values.push_back(-1);
      emit(form, {-kInfinity, 0});
    };
    if (!shape.composed || !shape.bends_up(factor) || depth > kDeepestLifting) {
      lifted_.general.push_back(epigraph);
    } else if (is_binary(node.op)) {  // max or min
      add_piece(node.a, factor);
      add_piece(node.b, factor);
    } else if (node.op == Op::abs) {
      const int direction = convexity_.direction(formula);
      if (direction >= 0) add_piece(node.a, factor);
      if (direction <= 0) add_piece(node.a, -factor);
    } else {
      add_curve(epigraph, depth);
    }
    return known_[key] = epigraph;
  }

  void add_curve(const Epigraph& epigraph, int depth) {
    const Node node = graph_[epigraph.formula];
    const double side = epigraph.factor * convexity_.direction(epigraph.formula) >= 0 ? 1 : -1;
    CurveTerm curve{epigraph, node.op, node.value, form_of(node.a, 1, side, depth),
                    convexity_.shape(node.a).range};
    if (needs_nonnegative(node.op, node.value) && curve.domain.lo < 0) {
      curve.domain.lo = 0;
      emit(curve.argument, {0, kInfinity});
    }
    curve.on_lattice =
        curve.argument.columns.size() == 1 && lifted_.milp.integer[curve.argument.columns[0]] != 0;
    lifted_.curves.push_back(std::move(curve));
  }

  LiftedProblem& lifted_;
  Graph& graph_;
  std::vector<int> positions_;
  Convexity convexity_;
  bool trust_;
  std::map<std::pair<NodeId, bool>, Epigraph> known_;
};

// The objective and then the rows, with the fixed unknowns as constants.
std::vector<NodeId> formulas_of(const Problem& problem, LiftedProblem& lifted) {
  std::vector<NodeId> formulas = {problem.objective};
  for (const Row& row : problem.rows) formulas.push_back(row.body);
  std::unordered_map<NodeId, NodeId> constants;
  for (std::size_t k = 0; k < lifted.box.size(); ++k) {
    if (lifted.box[k].lo != lifted.box[k].hi) continue;
    constants[lifted.graph.variable(problem.unknowns[k].index)] = lifted.graph.constant(lifted.box[k].lo);
  }
  return constants.empty() ? formulas : substitute(lifted.graph, formulas, std::move(constants));
}

// What a formula's value may have lost when its terms in fixed unknowns were added up.
double folding_error(const Graph& graph, NodeId formula, std::span<const Interval> box,
                     std::span<const double> ends) {
  const auto is_free = [&](int variable) { return box[variable].width() > 0; };
  Rounding rounding;
  for (const Term& term : terms_of(graph, formula)) {
    if (degree(graph, term.node, is_free) == 0)
      rounding.add_term(term.coefficient, value_at(graph, term.node, ends));
  }
  return rounding.room();
}

// Returns whether every function is convex; `row` is left at the one that is not.
bool fill(const Problem& problem, bool trust, Budget& budget, LiftedProblem& lifted, int& row) {
  std::vector<Interval> box_by_variable(lifted.graph.variable_count());
  for (std::size_t k = 0; k < lifted.box.size(); ++k) {
    const Unknown& unknown = problem.unknowns[k];
    const Interval bounds = intersect(useful_bounds(lifted.box[k]), {unknown.lower, unknown.upper});
    lifted.milp.add_column(bounds.lo, bounds.hi, 0, unknown.integer);
    box_by_variable[unknown.index] = lifted.box[k];
  }
  const std::vector<NodeId> formulas = formulas_of(problem, lifted);
  std::vector<double> ends(box_by_variable.size());
  std::ranges::transform(box_by_variable, ends.begin(), &Interval::lo);
  Lifter lifter(problem, lifted, box_by_variable, trust, budget);
  if (!lifter.set_objective(formulas[0])) return false;

  std::vector<double> kept(problem.rows.size(), 0);
  bool searched = false;
  for (row = 0; row < static_cast<int>(problem.rows.size()); ++row) {
    const Interval allowed{problem.rows[row].lower, problem.rows[row].upper};
    if (!searched && allowed.lo == allowed.hi && degree(lifted.graph, formulas[row + 1]) > 1) {
      searched = true;
      lifted.definitions = find_definitions(problem, lifted.box);
      for (const Definition& definition : lifted.definitions) kept[definition.row] = definition.sign;
    }
    const NodeId body = problem.rows[row].body;
    const double room =
        body == formulas[row + 1] ? 0 : folding_error(lifted.graph, body, box_by_variable, ends);
    if (!lifter.add_row(formulas[row + 1], {allowed.lo - room, allowed.hi + room}, kept[row])) return false;
  }
  lifted.trusted = lifter.has_trusted();
  return true;
}

}  // namespace

Lifting lift(const Problem& problem, bool trust, Budget& budget) {
  std::optional<std::vector<Interval>> box = propagated_box(problem);
  if (!box) return {LiftedProblem{.infeasible = true}};
  LiftedProblem lifted{.graph = *problem.graph, .box = std::move(*box)};
  int row = kObjectiveRow;
  try {
    if (fill(problem, trust, budget, lifted, row)) return {std::move(lifted)};
  } catch (const InputError&) {  // a constant that is undefined or overflows
    return {std::nullopt, row};
  }
  return {std::nullopt, row};
}

}  // namespace stackel
