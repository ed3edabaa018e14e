#include "single_level/milp/from_problem.h"

#include <cmath>
#include <unordered_map>

#include "model/algebra.h"
#include "single_level/milp/tree.h"
#include "stackel/error.h"

namespace stackel {
namespace {

// Symmetric elimination on the largest diagonal entry, after scaling the diagonal to one.
bool is_semidefinite(std::vector<double>& matrix, int size) {
  constexpr double kRounding = 1e-12;
  const auto at = [&](int row, int column) -> double& {
    return matrix[static_cast<size_t>(row) * size + column];
  };
  std::vector<double> scale(size);
  for (int i = 0; i < size; ++i) {
    if (!(at(i, i) > 0)) return false;
    scale[i] = 1 / std::sqrt(at(i, i));
  }
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) at(i, j) *= scale[i] * scale[j];
  }
  for (int step = 0; step < size; ++step) {
    int pivot = 0;
    for (int i = 1; i < size; ++i) pivot = at(i, i) > at(pivot, pivot) ? i : pivot;
    if (at(pivot, pivot) <= kRounding) break;
    for (int i = 0; i < size; ++i) {
      if (i == pivot || at(i, pivot) == 0) continue;
      const double factor = at(i, pivot) / at(pivot, pivot);
      for (int j = 0; j < size; ++j) at(i, j) -= factor * at(pivot, j);
    }
    std::fill_n(&at(pivot, 0), size, 0.0);
  }
  return std::all_of(matrix.begin(), matrix.end(), [](double entry) { return std::abs(entry) <= kRounding; });
}

// Reads formulas as polynomials in the unknowns that are not fixed.
class Reader {
 public:
  explicit Reader(const Problem& problem) : problem_(problem), positions_(problem.positions()) {}

  // The result's variables are positions among the unknowns.
  std::optional<Polynomial> read(NodeId formula, int max_degree) {
    std::optional<Polynomial> polynomial = as_polynomial(*problem_.graph, formula, max_degree);
    if (!polynomial || has_fixed_factor(*polynomial)) polynomial = read_with_constants(formula, max_degree);
    if (!polynomial) return std::nullopt;
    for (LinearEntry& entry : polynomial->linear) entry.variable = positions_[entry.variable];
    for (QuadraticEntry& entry : polynomial->quadratic) {
      entry = {positions_[entry.first], positions_[entry.second], entry.coefficient};
    }
    return polynomial;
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
                           max_degree);
    } catch (const InputError&) {  // The formula is undefined at the fixed values.
      return std::nullopt;
    }
  }

  const Problem& problem_;
  std::vector<int> positions_;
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

}  // namespace

bool is_convex(std::span<const QuadraticCost> terms) {
  constexpr size_t kLargestDenseTest = 3000;
  std::unordered_map<int, int> coupled;
  for (const QuadraticCost& term : terms) {
    if (term.first == term.second) continue;
    coupled.emplace(term.first, coupled.size());
    coupled.emplace(term.second, coupled.size());
  }
  const size_t size = coupled.size();
  if (size > kLargestDenseTest) return false;
  std::vector<double> matrix(size * size, 0);
  for (const QuadraticCost& term : terms) {
    if (!coupled.contains(term.first)) {
      if (term.value < 0) return false;
      continue;
    }
    matrix[coupled[term.first] * size + coupled[term.second]] += term.value;
    matrix[coupled[term.second] * size + coupled[term.first]] += term.value;
  }
  return is_semidefinite(matrix, static_cast<int>(size));
}

std::optional<Milp> as_milp(const Problem& problem) {
  Reader reader(problem);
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
  Cut entries;
  for (const Row& row : problem.rows) {
    const std::optional<Polynomial> body = reader.read(row.body, 1);
    if (!body) return std::nullopt;
    entries.columns.clear();
    entries.values.clear();
    for (const LinearEntry& entry : body->linear) entries.add(entry.variable, entry.coefficient);
    milp.rows.add(entries.columns, entries.values, row.lower - body->constant, row.upper - body->constant);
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
  if (!is_convex(milp.quadratic)) return std::nullopt;
  return milp;
}

std::optional<Outcome> solve_as_milp(const Problem& problem, const Query& query, Budget& budget) {
  std::optional<Milp> milp = as_milp(problem);
  if (!milp) return std::nullopt;
  Tree tree(std::move(*milp));
  return tree.solve(query, budget);
}

}  // namespace stackel
