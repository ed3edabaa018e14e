#include "single_level/milp/product_problem.h"

#include <cmath>
#include <unordered_map>

#include "model/monomials.h"
#include "single_level/milp/from_problem.h"
#include "single_level/milp/pair_bounds.h"
#include "single_level/milp/switch_products.h"

namespace stackel {
namespace {

bool is_quadratic_with_integers(const Problem& problem) {
  const auto is_free_integer = [](const Unknown& unknown) {
    return unknown.integer && unknown.lower < unknown.upper;
  };
  const auto is_low = [&](const Row& row) { return degree(*problem.graph, row.body) <= 2; };
  return problem.disjunctions.empty() && std::ranges::any_of(problem.unknowns, is_free_integer) &&
         is_low({problem.objective}) && std::ranges::all_of(problem.rows, is_low);
}

/// Ranges that hold at every feasible point, from the linear rows.
std::optional<std::vector<Interval>> ranges_by_linear_rows(const Problem& problem, Budget& budget) {
  Problem linear = problem;
  linear.objective = Graph::kZero;
  std::erase_if(linear.rows, [&](const Row& row) { return degree(*problem.graph, row.body) > 1; });
  const std::optional<Milp> milp = as_milp(linear, budget);
  if (!milp) return std::nullopt;
  std::vector<Interval> ranges = bounds_through_pairs(*milp, budget);
  return is_empty(ranges) ? std::nullopt : std::optional(std::move(ranges));
}

/// By variable: it is a factor, never squared, and occurs in one formula only, which is the objective or has
/// one side. That formula is affine in it, so moving it to the better of its bounds loses nothing.
std::vector<char> resting_at_bounds(Graph& graph, const Problem& problem) {
  std::vector<int> sides(graph.variable_count());
  std::vector<char> is_factor(graph.variable_count());
  const auto note = [&](NodeId formula, int count) {
    for (const int variable : variables_of(graph, formula)) sides[variable] += count;
    if (degree(graph, formula) <= 1) return;
    const SplitFormula split = split_off_monomials(graph, formula);
    for (const int variable : variables_of(graph, split.rest)) sides[variable] += 2;
    for (const auto& [term, coefficient] : split.monomials) {
      if (term.first < 0) continue;
      is_factor[term.first] = is_factor[term.second] = 1;
      if (term.first == term.second) sides[term.first] += 2;
    }
  };
  note(problem.objective, 1);
  for (const Row& row : problem.rows) note(row.body, std::isinf(row.lower) || std::isinf(row.upper) ? 1 : 2);
  for (std::size_t k = 0; k < sides.size(); ++k)
    is_factor[k] = static_cast<char>(is_factor[k] != 0 && sides[k] == 1);
  return is_factor;
}

/// Puts a binary that chooses between the bounds in the place of each such unknown. Returns their positions.
std::vector<int> choose_between_bounds(Graph& graph, Problem& problem) {
  const std::vector<char> rests = resting_at_bounds(graph, problem);
  std::unordered_map<NodeId, NodeId> images;
  std::vector<int> positions;
  for (int k = 0; k < std::ssize(problem.unknowns); ++k) {
    Unknown& unknown = problem.unknowns[k];
    const double width = unknown.upper - unknown.lower;
    if (rests[unknown.index] == 0 || unknown.integer || !(width > 0 && width < kInfinity)) continue;
    const NodeId variable = graph.variable(unknown.index);
    images[variable] = graph.affine(width, variable, unknown.lower);
    unknown = {unknown.index, 0, 1, true};
    positions.push_back(k);
  }
  if (positions.empty()) return positions;
  std::vector<NodeId> formulas = {problem.objective};
  for (const Row& row : problem.rows) formulas.push_back(row.body);
  formulas = substitute(graph, formulas, std::move(images));
  problem.objective = formulas.front();
  for (std::size_t row = 0; row < problem.rows.size(); ++row) problem.rows[row].body = formulas[row + 1];
  return positions;
}

/// Gives the integers the bounds that the rows imply, which may make them small.
void narrow_integers(std::span<const Interval> ranges, Problem& problem) {
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    Unknown& unknown = problem.unknowns[k];
    if (!unknown.integer) continue;
    unknown.lower = std::ceil(std::max(unknown.lower, ranges[k].lo) - 1e-6);
    unknown.upper = std::floor(std::min(unknown.upper, ranges[k].hi) + 1e-6);
  }
}

}  // namespace

std::optional<Outcome> solve_products_as_milp(const Problem& problem, const Query& query, Budget& budget) {
  if (!is_quadratic_with_integers(problem)) return std::nullopt;
  Graph graph = *problem.graph;
  Problem linear = problem;
  linear.graph = &graph;
  const std::vector<int> chosen = choose_between_bounds(graph, linear);
  const std::optional<std::vector<Interval>> ranges = ranges_by_linear_rows(linear, budget);
  if (!ranges) return std::nullopt;
  narrow_integers(*ranges, linear);
  linearise_switch_products(graph, linear, *ranges);
  // Without bounds on a factor, the spatial search does better than pairs.
  if (!linear.disjunctions.empty()) return std::nullopt;
  // The debug mode's point need not rest at those bounds.
  const KnownOptimum* known = budget.known_optimum();
  if (!chosen.empty()) budget.watch(nullptr);
  std::optional<Outcome> outcome = solve_as_milp(linear, query, budget);
  budget.watch(known);
  if (!outcome || outcome->status == Status::unbounded) return std::nullopt;
  if (!outcome->has_point()) return outcome;
  outcome->point.resize(problem.unknowns.size());
  for (const int k : chosen)
    outcome->point[k] = outcome->point[k] > 0.5 ? problem.unknowns[k].upper : problem.unknowns[k].lower;
  return outcome;
}

}  // namespace stackel
