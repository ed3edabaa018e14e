// Convexity from second derivatives: constant ones by elimination, others by interval arithmetic.
#include <algorithm>
#include <map>
#include <numeric>

#include "evaluate/box_evaluator.h"
#include "evaluate/convexity.h"
#include "model/algebra.h"
#include "model/centres.h"
#include "model/disjoint_sets.h"

namespace stackel {
namespace {

constexpr int kLargestElimination = 800;
constexpr int kLargestHessian = 12;
constexpr int kMostHessianBoxes = 128;

// Variables that products couple, directly or through others.
struct Group {
  std::vector<int> variables;
  std::vector<QuadraticEntry> entries;  // by position in `variables`
  std::vector<double> linear;
};

std::vector<Group> groups_of(const Polynomial& polynomial, std::vector<LinearEntry>& uncoupled) {
  int count = 0;
  for (const QuadraticEntry& entry : polynomial.quadratic) count = std::max(count, entry.second + 1);
  DisjointSets coupled(count);
  std::vector<int> position(count, -1);
  for (const QuadraticEntry& entry : polynomial.quadratic) {
    coupled.join(entry.first, entry.second);
    position[entry.first] = position[entry.second] = 0;
  }
  std::vector<Group> groups;
  std::vector<int> group_of(count);  // by the first variable of each
  const auto group = [&](int variable) -> Group& { return groups[group_of[coupled.first(variable)]]; };
  for (int variable = 0; variable < count; ++variable) {
    if (position[variable] < 0) continue;
    group_of[variable] = static_cast<int>(groups.size());
    if (coupled.first(variable) == variable) groups.emplace_back();
    position[variable] = static_cast<int>(group(variable).variables.size());
    group(variable).variables.push_back(variable);
    group(variable).linear.push_back(0);
  }
  for (const QuadraticEntry& entry : polynomial.quadratic)
    group(entry.first).entries.push_back({position[entry.first], position[entry.second], entry.coefficient});
  for (const LinearEntry& entry : polynomial.linear) {
    const bool is_coupled = entry.variable < count && position[entry.variable] >= 0;
    if (is_coupled) group(entry.variable).linear[position[entry.variable]] = entry.coefficient;
    if (!is_coupled) uncoupled.push_back(entry);
  }
  return groups;
}

// A diagonally dominant form is a sum of squares (x +- y)^2 and x^2, however large it is.
bool add_dominant_squares(Graph& graph, const Group& group, double sign, std::vector<Term>& terms,
                          const StopTest& must_stop) {
  std::vector<double> spare(group.variables.size(), 0);
  std::vector<double> size(group.variables.size(), 0);
  const auto variable = [&](int position) { return graph.variable(group.variables[position]); };
  for (const QuadraticEntry& entry : group.entries) {
    const double weight = sign * entry.coefficient;
    if (entry.first == entry.second) {
      spare[entry.first] += size[entry.first] = weight;
      continue;
    }
    spare[entry.first] -= std::abs(weight) / 2;
    spare[entry.second] -= std::abs(weight) / 2;
  }
  for (std::size_t k = 0; k < spare.size(); ++k) {
    if (spare[k] < -4 * kEpsilon * size[k]) return false;
  }
  for (const QuadraticEntry& entry : group.entries) {
    if (entry.first == entry.second) continue;
    if (terms.size() % 4096 == 0 && must_stop()) return false;
    const Term pair[] = {{variable(entry.first), 1},
                         {variable(entry.second), sign * entry.coefficient > 0 ? 1.0 : -1.0}};
    terms.push_back({graph.power(graph.sum(pair), 2), sign * std::abs(entry.coefficient) / 2});
  }
  for (std::size_t k = 0; k < spare.size(); ++k) {
    if (spare[k] > 0) terms.push_back({graph.power(variable(k), 2), sign * spare[k]});
    terms.push_back({variable(k), group.linear[k]});
  }
  return true;
}

// Completes squares, the largest remaining diagonal entry first. The last row and column hold the linear
// part. What is left must be at the level of the coefficients' own rounding.
bool add_completed_squares(Graph& graph, const Group& group, double sign, std::vector<Term>& terms,
                           const StopTest& must_stop) {
  const int n = static_cast<int>(group.variables.size());
  std::vector<std::vector<long double>> matrix(n + 1, std::vector<long double>(n + 1, 0));
  for (const QuadraticEntry& entry : group.entries) {
    matrix[entry.first][entry.second] += sign * entry.coefficient / 2;
    matrix[entry.second][entry.first] += sign * entry.coefficient / 2;
  }
  std::vector<long double> diagonal(n);
  for (int i = 0; i < n; ++i) {
    matrix[i][n] = matrix[n][i] = sign * group.linear[i] / 2;
    diagonal[i] = matrix[i][i];
    if (diagonal[i] <= 0) return false;
  }
  const double noise = 8 * n * kEpsilon;
  std::vector<int> open(n + 1);
  std::iota(open.begin(), open.end(), 0);
  while (open.size() > 1) {
    if (open.size() % 16 == 0 && must_stop()) return false;
    const auto best = std::max_element(open.begin(), open.end() - 1, [&](int i, int j) {
      return matrix[i][i] / diagonal[i] < matrix[j][j] / diagonal[j];
    });
    const int pivot = *best;
    const std::vector<long double>& row = matrix[pivot];
    if (row[pivot] <= noise * diagonal[pivot]) break;
    open.erase(best);
    std::vector<Term> base = {{graph.variable(group.variables[pivot]), 1}};
    for (const int i : open) {
      if (row[i] == 0) continue;
      const long double factor = row[i] / row[pivot];
      base.push_back(
          {i == n ? Graph::kOne : graph.variable(group.variables[i]), static_cast<double>(factor)});
      for (const int j : open) matrix[i][j] -= factor * row[j];
    }
    terms.push_back({graph.power(graph.sum(base), 2), sign * static_cast<double>(row[pivot])});
  }
  open.pop_back();
  for (const int i : open) {
    for (const int j : open) {
      if (std::abs(matrix[i][j]) > noise * std::sqrt(diagonal[i] * diagonal[j])) return false;
    }
    const auto rest = static_cast<double>(2 * sign * matrix[i][n]);
    if (std::abs(rest) > noise * std::abs(group.linear[i]))
      terms.push_back({graph.variable(group.variables[i]), rest});
  }
  terms.push_back({Graph::kOne, static_cast<double>(sign * matrix[n][n])});
  return true;
}

// Cholesky's elimination in interval arithmetic. A zero pivot is allowed only with a zero row.
bool is_semidefinite(std::vector<std::vector<Interval>>& matrix) {
  for (std::size_t k = 0; k < matrix.size(); ++k) {
    if (!(matrix[k][k].lo >= 0)) return false;
    for (std::size_t i = k + 1; i < matrix.size(); ++i) {
      if (matrix[k][i] == Interval::point(0)) continue;
      if (matrix[k][k].lo == 0) return false;
      for (std::size_t j = i; j < matrix.size(); ++j) {
        const Interval product =
            i == j ? enclose_unary(Op::power, matrix[k][i], 2) : matrix[k][i] * matrix[k][j];
        matrix[i][j] = matrix[i][j] - product / matrix[k][k];
      }
    }
  }
  return true;
}

// In the first `own` variables. Where a formula of the others is undefined, there is nothing to prove.
bool is_smooth_in(const Tape& tape, const BoxEvaluator& evaluator, std::size_t own) {
  std::vector<char> varies(tape.size());
  std::fill_n(varies.begin(), own, 1);
  for (int slot = tape.variable_count(); slot < tape.size(); ++slot) {
    const Node& node = tape[slot];
    if (evaluator.range(slot).empty()) return false;
    tape.for_each_operand(slot, [&](int operand) { varies[slot] |= varies[operand]; });
    if (node.op != Op::quotient && !is_unary(node.op)) continue;
    const int operand = node.op == Op::quotient ? node.b : node.a;
    if (varies[operand] != 0 && !is_defined_on(node.op, evaluator.range(operand), node.value)) return false;
  }
  return true;
}

}  // namespace

NodeId as_squares(Graph& graph, NodeId quadratic, const StopTest& must_stop) {
  constexpr double kLargestExpandedConstant = 1e9;  // whose last digit is a tenth of the usual tolerance
  const Centres centres = centres_in(graph, quadratic);
  const NodeId centred = shifted(graph, quadratic, centres, 1);
  const std::optional<Polynomial> polynomial = as_polynomial(graph, centred, 2, must_stop);
  if (!polynomial || std::abs(polynomial->constant - constant_of(graph, centred)) > kLargestExpandedConstant)
    return kNoNode;
  std::vector<LinearEntry> uncoupled;
  std::vector<Term> terms;
  for (const Group& group : groups_of(*polynomial, uncoupled)) {
    const auto diagonal =
        std::find_if(group.entries.begin(), group.entries.end(),
                     [](const QuadraticEntry& entry) { return entry.first == entry.second; });
    if (diagonal == group.entries.end()) return kNoNode;
    const auto add =
        group.variables.size() > kLargestElimination ? add_dominant_squares : add_completed_squares;
    if (!add(graph, group, diagonal->coefficient > 0 ? 1 : -1, terms, must_stop)) return kNoNode;
  }
  for (const LinearEntry& entry : uncoupled)
    terms.push_back({graph.variable(entry.variable), entry.coefficient});
  return shifted(graph, graph.sum(terms, polynomial->constant), centres, -1);
}

bool has_convex_hessian(Graph& graph, NodeId formula, std::span<const Interval> box,
                        std::span<const char> parameters) {
  std::vector<int> variables = variables_of(graph, formula);
  const auto is_own = [&](int variable) {
    return variable >= std::ssize(parameters) || parameters[variable] == 0;
  };
  const std::size_t own =
      std::stable_partition(variables.begin(), variables.end(), is_own) - variables.begin();
  if (own > kLargestHessian) return false;
  for (const NodeId id : reachable(graph, {&formula, 1})) {
    if (graph[id].op == Op::abs || graph[id].op == Op::min || graph[id].op == Op::max) return false;
  }
  std::vector<NodeId> roots = gradient(graph, formula, {variables.data(), own});
  roots.push_back(formula);
  const Tape tape(graph, variables, roots);
  std::vector<TapeFunction> slopes;
  std::vector<std::vector<Interval>> pending(1);
  for (std::size_t k = 0; k < variables.size(); ++k) {
    if (k < own) slopes.push_back(tape.function(tape.slot_of(roots[k])));
    pending[0].push_back(box[variables[k]]);
  }
  BoxEvaluator evaluator(tape);
  const auto proves = [&](const std::vector<Interval>& part) {
    evaluator.move_to(std::span(part));
    if (!is_smooth_in(tape, evaluator, own)) return false;
    std::vector<std::vector<Interval>> hessian(own, std::vector(own, Interval::point(0)));
    for (std::size_t k = 0; k < own; ++k) {
      const std::span<const Interval> row = evaluator.gradient(slopes[k]);
      for (const int variable : slopes[k].variables) {
        if (variable < own) hessian[k][variable] = row[variable];
      }
    }
    return is_semidefinite(hessian);
  };
  for (int boxes = 0; boxes < kMostHessianBoxes && !pending.empty(); ++boxes) {
    std::vector<Interval> part = std::move(pending.back());
    pending.pop_back();
    if (proves(part)) continue;
    std::vector<Interval> centre = part;
    for (Interval& side : centre) side = Interval::point(side.centre());
    const auto widest = std::max_element(part.begin(), part.end(),
                                         [](Interval a, Interval b) { return a.width() < b.width(); });
    if (!proves(centre) || !widest->bounded()) return false;
    const Interval whole = *widest;
    *widest = {whole.lo, whole.centre()};
    pending.push_back(part);
    *widest = {whole.centre(), whole.hi};
    pending.push_back(part);
  }
  return pending.empty();
}

}  // namespace stackel
