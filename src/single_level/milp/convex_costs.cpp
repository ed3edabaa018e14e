#include "single_level/milp/convex_costs.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "model/disjoint_sets.h"

namespace stackel {
namespace {

constexpr int kLargestDenseTest = 3000;

/// Symmetric elimination on the largest diagonal entry, after scaling the diagonal to one. What is left must
/// be no more than the rounding of so many steps.
bool is_semidefinite(std::vector<double>& matrix, int size, Budget& budget) {
  const double noise = std::min(8 * size * kEpsilon, 1e-12);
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
    if (size > 100 && budget.exhausted()) return false;
    int pivot = 0;
    for (int i = 1; i < size; ++i) pivot = at(i, i) > at(pivot, pivot) ? i : pivot;
    if (at(pivot, pivot) <= noise) break;
    for (int i = 0; i < size; ++i) {
      if (i == pivot || at(i, pivot) == 0) continue;
      const double factor = at(i, pivot) / at(pivot, pivot);
      for (int j = 0; j < size; ++j) at(i, j) -= factor * at(pivot, j);
    }
    std::fill_n(&at(pivot, 0), size, 0.0);
  }
  return std::all_of(matrix.begin(), matrix.end(), [&](double entry) { return std::abs(entry) <= noise; });
}

/// For each column, the first one that products couple it to, directly or through others.
std::vector<int> coupled_groups(std::span<const QuadraticCost> terms) {
  int columns = 0;
  for (const QuadraticCost& term : terms) columns = std::max({columns, term.first + 1, term.second + 1});
  DisjointSets coupled(columns);
  for (const QuadraticCost& term : terms) coupled.join(term.first, term.second);
  std::vector<int> groups(columns);
  for (int column = 0; column < columns; ++column) groups[column] = coupled.first(column);
  return groups;
}

}  // namespace

bool is_convex(std::span<const QuadraticCost> terms, Budget& budget) {
  const std::vector<int> group = coupled_groups(terms);
  std::vector<int> sizes(group.size());
  std::vector<int> position(group.size());
  for (size_t column = 0; column < group.size(); ++column) position[column] = sizes[group[column]]++;
  std::map<int, std::vector<double>> matrices;
  for (const QuadraticCost& term : terms) {
    const size_t size = sizes[group[term.first]];
    if (size > kLargestDenseTest || (size == 1 && term.value < 0)) return false;
    if (size == 1) continue;
    std::vector<double>& matrix = matrices[group[term.first]];
    matrix.resize(size * size);
    matrix[position[term.first] * size + position[term.second]] += term.value;
    matrix[position[term.second] * size + position[term.first]] += term.value;
  }
  return std::all_of(matrices.begin(), matrices.end(),
                     [&](auto& entry) { return is_semidefinite(entry.second, sizes[entry.first], budget); });
}

}  // namespace stackel
