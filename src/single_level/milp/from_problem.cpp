#include "single_level/milp/from_problem.h"

#include <cmath>
#include <unordered_map>

#include "model/algebra.h"
#include "model/tolerances.h"
#include "search/known_optimum.h"
#include "single_level/milp/convex_costs.h"
#include "single_level/milp/tree.h"
#include "stackel/error.h"

namespace stackel {
namespace {

constexpr int kEntriesWorthAStop = 100000;

// Reads formulas as polynomials in the unknowns that are not fixed.
class Reader {
 public:
  Reader(const Problem& problem, Budget& budget)
      : problem_(problem),
        positions_(problem.positions()),
        must_stop_([&budget] { return budget.exhausted(); }) {}

  // The result's variables are positions among the unknowns.
  std::optional<Polynomial> read(NodeId formula, int max_degree) {
    std::optional<Polynomial> polynomial = as_polynomial(*problem_.graph, formula, max_degree, must_stop_);
    if (!polynomial || has_fixed_factor(*polynomial)) polynomial = read_with_constants(formula, max_degree);
    if (!polynomial) return std::nullopt;
    for (LinearEntry& entry : polynomial->linear) entry.variable = positions_[entry.variable];
    for (QuadraticEntry& entry : polynomial->quadratic) {
      entry = {positions_[entry.first], positions_[entry.second], entry.coefficient};
    }
    return polynomial;
  }

  // What a row's sides may lose when the products of fixed unknowns, whose sum is in `constant`, move there.
  double rounding_of_fixed_terms(const Row& row, double constant) const {
    if (!graph_ || degree(*problem_.graph, row.body) <= 1) return 0;
    Rounding rounding;
    rounding.add_term(constant);
    if (const std::optional<Polynomial> body = as_polynomial(*problem_.graph, row.body, 2, must_stop_)) {
      const auto value = [&](int variable) { return problem_.unknowns[positions_[variable]].lower; };
      for (const auto& [first, second, coefficient] : body->quadratic) {
        if (is_fixed(first) && is_fixed(second)) rounding.add_term(coefficient, value(first) * value(second));
      }
    }
    return rounding.room();
  }

  // A fixed unknown that makes another's cost vanish, as a price at which the buyer is indifferent, does so
  // only up to its own rounding. What is left must not pass for a direction of endless descent.
  void drop_vanishing_costs(Milp& milp) const {
    if (!graph_) return;
    const std::optional<Polynomial> objective =
        as_polynomial(*problem_.graph, problem_.objective, 2, must_stop_);
    if (!objective) return;
    std::vector<double> noise(milp.column_count(), 0);
    for (const QuadraticEntry& entry : objective->quadratic) {
      for (const auto& [fixed, other] :
           {std::pair(entry.first, entry.second), std::pair(entry.second, entry.first)}) {
        if (!is_fixed(fixed)) continue;
        noise[positions_[other]] +=
            1e-13 * std::abs(entry.coefficient) * (1 + std::abs(milp.lower[positions_[fixed]]));
      }
    }
    for (int j = 0; j < milp.column_count(); ++j) {
      if (std::abs(milp.cost[j]) <= noise[j] && std::isinf(milp.cost[j] > 0 ? milp.lower[j] : milp.upper[j]))
        milp.cost[j] = 0;
    }
  }

 private:
  bool is_fixed(int variable) const {
    const Unknown& unknown = problem_.unknowns[positions_[variable]];
    return unknown.lower == unknown.upper;
  }

  bool has_fixed_factor(const Polynomial& polynomial) const {
    return std::any_of(
        polynomial.quadratic.begin(), polynomial.quadratic.end(),
        [&](const QuadraticEntry& entry) { return is_fixed(entry.first) || is_fixed(entry.second); });
  }

  std::optional<Polynomial> read_with_constants(NodeId formula, int max_degree) {
    if (degree(*problem_.graph, formula, [&](int variable) { return !is_fixed(variable); }) > max_degree) {
      return std::nullopt;
    }
    if (!graph_) graph_ = *problem_.graph;
    std::unordered_map<NodeId, NodeId> constants;
    for (const int variable : variables_of(*graph_, formula)) {
      if (!is_fixed(variable)) continue;
      constants[graph_->variable(variable)] = graph_->constant(problem_.unknowns[positions_[variable]].lower);
    }
    try {
      return as_polynomial(*graph_, substitute(*graph_, {&formula, 1}, std::move(constants)).front(),
                           max_degree, must_stop_);
    } catch (const InputError&) {  // The formula is undefined at the fixed values.
      return std::nullopt;
    }
  }

  const Problem& problem_;
  std::vector<int> positions_;
  StopTest must_stop_;
  std::optional<Graph> graph_;
};

// An alternative that confines one unknown to one of its bounds gives that side of a pair.
bool read_side(const Problem& problem, const Alternative& alternative, Reader& reader, int& column,
               double& value) {
  if (alternative.rows.size() != 1 || alternative.strict) return false;
  const Row& row = alternative.rows.front();
  if ((*problem.graph)[row.body].op != Op::variable) return false;
  const std::optional<Polynomial> body = reader.read(row.body, 1);
  if (!body) return false;
  column = body->linear.front().variable;
  const Unknown& unknown = problem.unknowns[column];
  value = std::max(row.lower, unknown.lower);
  return value == std::min(row.upper, unknown.upper) && (value == unknown.lower || value == unknown.upper);
}

// A binary's coefficient that is far larger than it takes to switch an inequality off would hide the other
// terms from the LP. A smaller one admits the same points.
void shrink_big_coefficients(const Milp& milp, Cut& row) {
  constexpr double kWasteful = 1e5;
  if (std::isinf(row.lower) == std::isinf(row.upper)) return;
  const double sign = std::isinf(row.lower) ? 1 : -1;
  double& side = sign > 0 ? row.upper : row.lower;
  double least = kInfinity;
  double most = 0;  // of sign times the row
  double magnitude = std::abs(side);
  for (size_t k = 0; k < row.columns.size(); ++k) {
    const double value = sign * row.values[k];
    const double term = value * (value > 0 ? milp.upper[row.columns[k]] : milp.lower[row.columns[k]]);
    least = std::min(least, std::abs(value));
    most += term;
    magnitude += std::abs(term);
  }
  const double excess =
      most - sign * side + static_cast<double>(row.columns.size() + 2) * kEpsilon * magnitude;
  if (!std::isfinite(excess)) return;
  const double enough = std::ldexp(2, std::ilogb(std::max(excess, least)));
  for (size_t k = 0; k < row.columns.size(); ++k) {
    const int j = row.columns[k];
    if (!milp.integer[j] || milp.lower[j] != 0 || milp.upper[j] != 1 ||
        std::abs(row.values[k]) < kWasteful * enough)
      continue;
    const double smaller = std::copysign(enough, row.values[k]);
    if (sign * smaller > 0) side = (side - row.values[k]) + smaller;
    row.values[k] = smaller;
  }
}

// Moves the origin to `centre`. The objective is evaluated there as it was written, which avoids the
// cancellation in its expansion.
bool move_origin(const Problem& problem, const std::vector<double>& centre, Milp& milp) {
  Graph graph = *problem.graph;
  std::unordered_map<NodeId, NodeId> moved;
  for (int j = 0; j < milp.column_count(); ++j) {
    const NodeId variable = graph.variable(problem.unknowns[j].index);
    moved[variable] =
        milp.lower[j] == milp.upper[j] ? graph.constant(centre[j]) : graph.affine(1, variable, centre[j]);
  }
  const NodeId formula = substitute(graph, {&problem.objective, 1}, std::move(moved)).front();
  const std::optional<Polynomial> objective = as_polynomial(graph, formula);
  if (!objective) return false;
  const std::vector<int> positions = problem.positions();
  milp.constant = objective->constant;
  milp.cost.assign(milp.cost.size(), 0);
  for (const LinearEntry& entry : objective->linear) milp.cost[positions[entry.variable]] = entry.coefficient;
  for (int j = 0; j < milp.column_count(); ++j) {
    milp.lower[j] -= centre[j];
    milp.upper[j] -= centre[j];
  }
  for (Complementarity& pair : milp.pairs) {
    for (const int side : {0, 1}) pair.values[side] -= centre[pair.columns[side]];
  }
  for (int row = 0; row < milp.rows.size(); ++row) {
    const auto columns = milp.rows.columns(row);
    long double shift = 0;
    for (size_t k = 0; k < columns.size(); ++k)
      shift += static_cast<long double>(milp.rows.values(row)[k]) * centre[columns[k]];
    milp.rows.lower[row] = static_cast<double>(milp.rows.lower[row] - shift);
    milp.rows.upper[row] = static_cast<double>(milp.rows.upper[row] - shift);
  }
  return true;
}

// The relaxation's optimum, if the objective there is the difference of terms whose rounding errors rival the
// gap, as in (x - 1e6)^2.
std::optional<std::vector<double>> better_origin(const Milp& milp, const Query& query, Budget& budget) {
  const double noise = 256 * kEpsilon * std::abs(milp.constant);
  if (milp.quadratic.empty() || noise <= query.abs_gap) return std::nullopt;
  Lp lp;
  lp.load(milp);
  lp.set_budget(budget);
  if (lp.solve() != LpStatus::optimal || noise <= query.gap_at(lp.objective() + milp.constant))
    return std::nullopt;
  std::vector<double> centre(lp.primal().begin(), lp.primal().end());
  for (int j = 0; j < milp.column_count(); ++j) {
    if (milp.integer[j]) centre[j] = std::rint(centre[j]);
  }
  return centre;
}

}  // namespace

std::optional<Milp> as_milp(const Problem& problem, Budget& budget) {
  Reader reader(problem, budget);
  const std::optional<Polynomial> objective = reader.read(problem.objective, 2);
  if (!objective) return std::nullopt;
  Milp milp;
  for (const Unknown& unknown : problem.unknowns)
    milp.add_column(unknown.lower, unknown.upper, 0, unknown.integer);
  milp.constant = objective->constant;
  for (const LinearEntry& entry : objective->linear) milp.cost[entry.variable] = entry.coefficient;
  for (const QuadraticEntry& entry : objective->quadratic) {
    milp.quadratic.push_back({entry.first, entry.second, entry.coefficient});
  }
  // Multiplying squares out rounds, so the expansion is lowered until it bounds the objective.
  if (!milp.quadratic.empty()) milp.constant -= 16 * kEpsilon * std::abs(milp.constant);
  reader.drop_vanishing_costs(milp);
  Cut entries;
  for (const Row& row : problem.rows) {
    const std::optional<Polynomial> body = reader.read(row.body, 1);
    if (!body || (milp.rows.entries() > kEntriesWorthAStop && budget.exhausted())) return std::nullopt;
    entries.columns.clear();
    entries.values.clear();
    for (const LinearEntry& entry : body->linear) entries.add(entry.variable, entry.coefficient);
    // A continuous column would use the room.
    const auto is_rigid = [&](int j) { return milp.integer[j] != 0 || milp.lower[j] == milp.upper[j]; };
    const double room = std::ranges::all_of(entries.columns, is_rigid)
                            ? reader.rounding_of_fixed_terms(row, body->constant)
                            : 0;
    entries.lower = row.lower - body->constant - room;
    entries.upper = row.upper - body->constant + room;
    shrink_big_coefficients(milp, entries);
    milp.rows.add(entries.columns, entries.values, entries.lower, entries.upper);
    milp.exact.push_back(static_cast<char>(row.exact));
  }
  for (const Disjunction& disjunction : problem.disjunctions) {
    if (disjunction.size() != 2) return std::nullopt;
    Complementarity pair{};
    for (const int side : {0, 1}) {
      if (!read_side(problem, disjunction[side], reader, pair.columns[side], pair.values[side]))
        return std::nullopt;
    }
    if (pair.columns[0] == pair.columns[1]) return std::nullopt;
    milp.pairs.push_back(pair);
  }
  if (!is_sum_of_squares(*problem.graph, problem.objective) && !is_convex(milp.quadratic, budget))
    return std::nullopt;
  return milp;
}

std::optional<Outcome> solve_as_milp(const Problem& problem, const Query& query, Budget& budget) {
  std::optional<Milp> milp = as_milp(problem, budget);
  if (!milp) return std::nullopt;
  std::optional<std::vector<double>> centre = better_origin(*milp, query, budget);
  if (centre && !move_origin(problem, *centre, *milp)) centre.reset();
  std::unique_ptr<KnownOptimum> known;
  if (query.top_level && !centre) known = extend_to_columns(budget.known_optimum(), *milp);
  Tree tree(std::move(*milp));
  tree.watch(known.get());
  Outcome outcome = tree.solve(query, budget);
  for (size_t j = 0; centre && j < outcome.point.size(); ++j) {
    const Unknown& unknown = problem.unknowns[j];
    outcome.point[j] = std::min(std::max(outcome.point[j] + (*centre)[j], unknown.lower), unknown.upper);
  }
  return outcome;
}

}  // namespace stackel
