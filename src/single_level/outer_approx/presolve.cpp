#include "single_level/outer_approx/presolve.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "single_level/milp/domain.h"

namespace stackel {
namespace {

constexpr double kMostWork = 3e7;  // probes times the size of the problem
constexpr double kThin = 1e-4;
constexpr int kProbesPerDomain = 20;  // a NodeDomain gives up on its rows once they seldom tighten an integer

using Bounds = std::vector<NodeDomain::Bounds>;

Interval range_of(std::span<const int> columns, std::span<const double> values, const Bounds& bounds) {
  Interval range = Interval::point(0);
  for (std::size_t k = 0; k < columns.size(); ++k) {
    range = range + Interval::point(values[k]) *
                        Interval{bounds[columns[k]].implied_lower, bounds[columns[k]].implied_upper};
  }
  return range;
}

/// Fixes each binary at each of its values in turn, and draws conclusions from the bounds that follow.
class Prober {
 public:
  explicit Prober(LiftedProblem& problem)
      : problem_(problem), milp_(problem.milp), rows_of_(milp_.column_count()) {
    for (int row = 0; row < milp_.rows.size(); ++row) {
      const auto columns = milp_.rows.columns(row);
      const auto values = milp_.rows.values(row);
      Cut& copy = rows_.emplace_back(Cut{{columns.begin(), columns.end()},
                                         {values.begin(), values.end()},
                                         milp_.rows.lower[row],
                                         milp_.rows.upper[row]});
      if (copy.upper == kInfinity) {
        for (double& value : copy.values) value = -value;
        copy.upper = -std::exchange(copy.lower, -kInfinity);
      }
      for (const int column : columns) rows_of_[column].push_back(row);
    }
  }

  // Returns false if there is no feasible point.
  bool run() {
    auto domain = std::make_unique<NodeDomain>(milp_);
    domain->start();
    if (!domain->propagate()) return false;
    root_ = domain->bounds();
    const double probe_cost = milp_.column_count() + static_cast<double>(milp_.rows.entries());
    for (int column = 0, probes = 0; column < milp_.column_count() && probes * probe_cost < kMostWork;
         ++column) {
      for (const double value : {0.0, 1.0}) {
        if (milp_.integer[column] == 0 || root_[column].lower != 0 || root_[column].upper != 1) break;
        if (++probes % kProbesPerDomain == 0) {
          domain = std::make_unique<NodeDomain>(milp_);
          domain->start();
        }
        if (!probe(*domain, column, value)) return false;
      }
    }
    store();
    return true;
  }

 private:
  bool probe(NodeDomain& domain, int column, double value) {
    domain.restore(root_);
    domain.tighten(column, value, value);
    if (domain.propagate()) {
      note_indicator(domain.bounds(), column, value);
      for (const int row : rows_of_[column]) shrink_coefficient(rows_[row], domain.bounds(), column, value);
      return true;
    }
    domain.restore(root_);
    domain.tighten(column, 1 - value, 1 - value);
    if (!domain.propagate()) return false;
    root_ = domain.bounds();
    return true;
  }

  void note_indicator(const Bounds& bounds, int column, double value) {
    for (CurveTerm& curve : problem_.curves) {
      if (curve.indicator >= 0 || curve.on_lattice || curve.domain.width() <= 100 * kThin) continue;
      const LinearForm& form = curve.argument;
      const Interval range = intersect(
          range_of(form.columns, form.values, bounds) + Interval::point(form.constant), curve.domain);
      if (range.empty() || range.width() > kThin) continue;
      curve.indicator = column;
      curve.off = value;
      curve.when_off = range;
    }
  }

  // The slack that an inequality always has at one value of a binary is taken out of that binary's
  // coefficient.
  static void shrink_coefficient(Cut& row, const Bounds& bounds, int column, double value) {
    if (row.lower > -kInfinity) return;
    double& coefficient =
        row.values[std::find(row.columns.begin(), row.columns.end(), column) - row.columns.begin()];
    const double slack = row.upper - range_of(row.columns, row.values, bounds).hi;
    if (!(slack > 1e-3 * std::abs(coefficient)) || (value == 0) != (coefficient > 0)) return;
    const double taken =
        std::min(slack - 1e-12 * (std::abs(row.upper) + std::abs(coefficient)), std::abs(coefficient));
    coefficient += value == 0 ? -taken : taken;
    if (value == 0) row.upper = rounding::add_up(row.upper, -taken);
  }

  void store() {
    for (int column = 0; column < milp_.column_count(); ++column) {
      milp_.lower[column] = root_[column].implied_lower = root_[column].lower;
      milp_.upper[column] = root_[column].implied_upper = root_[column].upper;
    }
    std::vector<char> nonlinear(rows_.size(), 0);
    for (const int row : std::exchange(problem_.nonlinear_rows, {})) nonlinear[row] = 1;
    milp_.rows.clear();
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const Cut& row = rows_[k];
      if (range_of(row.columns, row.values, root_).within({row.lower, row.upper})) continue;
      if (nonlinear[k] != 0) problem_.nonlinear_rows.push_back(milp_.rows.size());
      milp_.rows.add(row.columns, row.values, row.lower, row.upper);
    }
  }

  LiftedProblem& problem_;
  Milp& milp_;
  std::vector<Cut> rows_;  // as changed so far; an inequality has an upper bound
  std::vector<std::vector<int>> rows_of_;
  Bounds root_;
};

}  // namespace

void presolve(LiftedProblem& problem) {
  if (!problem.infeasible) problem.infeasible = !Prober(problem).run();
}

}  // namespace stackel
