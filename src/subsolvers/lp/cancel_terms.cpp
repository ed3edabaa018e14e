#include "subsolvers/lp/cancel_terms.h"

#include <algorithm>
#include <cmath>

#include "subsolvers/lp/lp.h"

namespace stackel {
namespace {

/// What is left of terms that cancel, as a share of their sizes.
constexpr double kCancellationError = 1e-13;

struct Equation {
  std::vector<int> unknowns;
  std::vector<double> coefficients;
  double side = 0;
};

/// Most of these systems are solved one unknown at a time, which also rounds least. What is left is NaN.
std::vector<double> substitute_forward(const std::vector<Equation>& equations, std::size_t count) {
  std::vector<double> values(count, std::nan(""));
  std::vector<std::vector<int>> uses(count);
  std::vector<std::size_t> open(equations.size());
  std::vector<int> pending;
  for (int k = 0; k < std::ssize(equations); ++k) {
    for (const int unknown : equations[k].unknowns) uses[unknown].push_back(k);
    if ((open[k] = equations[k].unknowns.size()) == 1) pending.push_back(k);
  }
  for (std::size_t next = 0; next < pending.size(); ++next) {
    const Equation& equation = equations[pending[next]];
    if (open[pending[next]] == 0) continue;
    double rest = equation.side;
    std::size_t last = 0;
    for (std::size_t k = 0; k < equation.unknowns.size(); ++k)
      std::isnan(values[equation.unknowns[k]])
          ? void(last = k)
          : void(rest -= equation.coefficients[k] * values[equation.unknowns[k]]);
    values[equation.unknowns[last]] = rest / equation.coefficients[last];
    for (const int other : uses[equation.unknowns[last]]) {
      if (--open[other] == 1) pending.push_back(other);
    }
  }
  return values;
}

bool solve_for_the_rest(const std::vector<Equation>& equations, std::vector<double>& values, Budget& budget) {
  const auto is_open = [&](int unknown) { return std::isnan(values[unknown]); };
  Lp lp;
  lp.set_budget(budget);
  std::vector<int> column_of(values.size(), -1);
  for (const Equation& equation : equations) {
    Equation row{.side = equation.side};
    for (std::size_t k = 0; k < equation.unknowns.size(); ++k) {
      const int unknown = equation.unknowns[k];
      if (is_open(unknown) && column_of[unknown] < 0)
        column_of[unknown] = lp.add_column(-kInfinity, kInfinity, 0);
      if (is_open(unknown)) row.unknowns.push_back(column_of[unknown]);
      is_open(unknown) ? row.coefficients.push_back(equation.coefficients[k])
                       : void(row.side -= equation.coefficients[k] * values[unknown]);
    }
    if (!row.unknowns.empty()) lp.add_row(row.unknowns, row.coefficients, row.side, row.side);
  }
  const bool is_homogeneous =
      std::ranges::all_of(lp.data().rows.lower, [](double side) { return side == 0; });
  if (!is_homogeneous && lp.solve() != LpStatus::optimal) return false;
  for (int unknown = 0; unknown < std::ssize(values); ++unknown) {
    if (is_open(unknown))
      values[unknown] = is_homogeneous || column_of[unknown] < 0 ? 0 : lp.primal()[column_of[unknown]];
  }
  return true;
}

}  // namespace

std::optional<std::vector<double>> cancel_terms(Monomials& target, std::span<const Monomials> identities,
                                                const std::function<bool(Monomial)>& must_cancel,
                                                Budget& budget) {
  std::map<Monomial, Equation> by_monomial;
  for (const auto& [monomial, coefficient] : target) {
    if (coefficient != 0 && must_cancel(monomial)) by_monomial[monomial].side = -coefficient;
  }
  if (by_monomial.empty()) return std::vector<double>(identities.size());
  for (int k = 0; k < std::ssize(identities); ++k) {
    for (const auto& [monomial, coefficient] : identities[k]) {
      if (coefficient == 0 || !must_cancel(monomial)) continue;
      by_monomial[monomial].unknowns.push_back(k);
      by_monomial[monomial].coefficients.push_back(coefficient);
    }
  }
  std::vector<Equation> equations;
  for (auto& entry : by_monomial) {
    if (entry.second.unknowns.empty()) return std::nullopt;
    equations.push_back(std::move(entry.second));
  }
  std::vector<double> multiples = substitute_forward(equations, identities.size());
  if (!solve_for_the_rest(equations, multiples, budget)) return std::nullopt;
  std::map<Monomial, std::pair<double, double>> sums;  // each with its terms' sizes
  for (std::size_t k = 0; k < identities.size(); ++k) {
    for (const auto& [monomial, coefficient] : identities[k]) {
      auto& [sum, size] =
          sums.try_emplace(monomial, target.contains(monomial) ? target[monomial] : 0, 0).first->second;
      sum += multiples[k] * coefficient;
      size += std::abs(multiples[k] * coefficient);
    }
  }
  const auto is_gone = [](const auto& entry) {
    return std::abs(entry.second.first) <= kCancellationError * entry.second.second;
  };
  if (std::ranges::any_of(sums,
                          [&](const auto& entry) { return !is_gone(entry) && must_cancel(entry.first); }))
    return std::nullopt;
  for (const auto& entry : sums)
    is_gone(entry) ? void(target.erase(entry.first)) : void(target[entry.first] = entry.second.first);
  return multiples;
}

}  // namespace stackel
