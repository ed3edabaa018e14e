// The least violation that recourse can reach is, by duality, the greatest weighted sum of the rows, over
// weights that add up to one. So no multiplier needs a guessed bound. That sum is linear in the scenario u,
// with slopes g that are linear in the weights, and some vertex of the set is worst.
//
// Where every vertex has each column at one of its bounds, u is binary and McCormick's rows make g u exact.
// Otherwise u must be optimal for g, which complementarity says, and then g'u is the value of that LP's dual.
#include "lower_level/robust/max_min.h"
#include "lower_level/robust/vertices.h"

#include <algorithm>
#include <cmath>

namespace stackel {
namespace {

class MaxMinWriter {
 public:
  MaxMinWriter(const Milp& set, const LinearDemand& demand)
      : set_(set), demand_(demand), is_binary_(has_two_valued_vertices(set)) {}

  /// Its first columns are the scenario's shares of their ranges.
  Milp write(std::span<const Interval> bounds, std::span<const double> design, double rounding) && {
    for (int j = 0; j < set_.column_count(); ++j) milp_.add_column(0, width(j) > 0 ? 1 : 0, 0, is_binary_);
    add_weights(design, rounding);
    add_recourse(bounds);
    add_products();
    add_conditions();
    return std::move(milp_);
  }

 private:
  double width(int j) const { return set_.upper[j] - set_.lower[j]; }
  void add(const Cut& row) { milp_.rows.add(row.columns, row.values, row.lower, row.upper); }

  void add_weights(std::span<const double> design, double rounding) {
    first_weight_ = milp_.column_count();
    slopes_.resize(set_.column_count());
    Cut sum{.lower = 1, .upper = 1};
    std::vector<double> slopes(set_.column_count());
    for (const UncertainRow& row : demand_.rows) {
      const int weight = milp_.add_column(0, 1, -row.net_value_at(design, set_.lower, rounding), false);
      sum.add(weight, 1);
      // Weights on both sides of a row cancel, so a violation needs none. Without them a margin shows as one.
      if (row.is_mirror) milp_.pairs.push_back({{weight - 1, weight}, {0, 0}});
      std::ranges::fill(slopes, 0);
      row.add_slopes(design, 1, slopes);
      for (int j = 0; j < set_.column_count(); ++j) {
        if (slopes[j] * width(j) != 0) slopes_[j].add(weight, slopes[j] * width(j));
      }
    }
    add(sum);
  }

  /// Each column of the recourse rests at the bound that its weighted coefficients prefer.
  void add_recourse(std::span<const Interval> bounds) {
    std::vector<Cut> columns(bounds.size());
    for (int k = 0; k < std::ssize(demand_.rows); ++k) {
      for (const LinearEntry& entry : demand_.rows[k].recourse)
        columns[entry.variable].add(first_weight_ + k, entry.coefficient);
    }
    for (std::size_t j = 0; j < bounds.size(); ++j) {
      const auto [lower, upper] = bounds[j];
      Cut& row = columns[j];
      const double rest = std::isfinite(lower) ? lower : (std::isfinite(upper) ? upper : 0);
      double most = 0;
      for (std::size_t k = 0; k < row.columns.size(); ++k) {
        milp_.cost[row.columns[k]] -= rest * row.values[k];
        most = std::max(most, -row.values[k]);
      }
      if (bounds[j].bounded()) row.add(milp_.add_column(0, most, upper - lower, false), 1);
      row.lower = std::isinf(lower) && std::isfinite(upper) ? -kInfinity : 0;
      row.upper = std::isinf(lower) ? 0 : kInfinity;
      add(row);
    }
  }

  void add_products() {
    for (int j = 0; j < set_.column_count(); ++j) {
      if (slopes_[j].columns.empty()) continue;
      const auto [least, most] = std::ranges::minmax(slopes_[j].values);
      const Interval range = hull({least, most}, Interval::point(0));
      const int product = milp_.add_column(range.lo, range.hi, -1, false);
      duality_.add(product, 1);
      add({{product, j}, {1, -range.hi}, -kInfinity, 0});
      Cut when_on = slopes_[j];
      when_on.add(product, -1);
      when_on.add(j, range.lo);
      when_on.lower = range.lo;
      add(when_on);
    }
  }

  /// Adds the multipliers of a column's two bounds, and returns them with their signs.
  Cut add_multipliers(int column) {
    Cut signs;
    for (const double sign : {1.0, -1.0}) {
      const double side = sign > 0 ? milp_.upper[column] : milp_.lower[column];
      if (std::isinf(side)) continue;
      const int multiplier = milp_.add_column(0, kInfinity, 0, false);
      if (milp_.lower[column] < milp_.upper[column]) milp_.pairs.push_back({{multiplier, column}, {0, side}});
      duality_.add(multiplier, -sign * side);
      signs.add(multiplier, sign);
    }
    return signs;
  }

  void add_conditions() {
    for (int k = 0; k < set_.rows.size(); ++k) {
      const double shift = set_.rows.activity(k, set_.lower);
      Cut row{.lower = set_.rows.lower[k] - shift, .upper = set_.rows.upper[k] - shift};
      for (std::size_t at = 0; at < set_.rows.columns(k).size(); ++at)
        row.add(set_.rows.columns(k)[at], set_.rows.values(k)[at] * width(set_.rows.columns(k)[at]));
      if (!is_binary_) price_condition(row);
      add(row);
    }
    if (is_binary_) return;
    for (int j = 0; j < set_.column_count(); ++j) {
      subtract(add_multipliers(j), 1, slopes_[j]);
      slopes_[j].lower = slopes_[j].upper = 0;
      add(slopes_[j]);
    }
    duality_.upper = 0;
    add(duality_);
  }

  void price_condition(Cut& row) {
    const int activity = milp_.add_column(row.lower, row.upper, 0, false);
    const Cut multipliers = add_multipliers(activity);
    for (std::size_t at = 0; at < row.columns.size(); ++at)
      subtract(multipliers, row.values[at], slopes_[row.columns[at]]);
    row.add(activity, -1);
    row.lower = row.upper = 0;
  }

  static void subtract(const Cut& terms, double factor, Cut& sum) {
    for (std::size_t k = 0; k < terms.columns.size(); ++k)
      sum.add(terms.columns[k], -factor * terms.values[k]);
  }

  const Milp& set_;
  const LinearDemand& demand_;
  bool is_binary_;
  Milp milp_;
  int first_weight_ = 0;
  std::vector<Cut> slopes_;  // of the weighted sum, by share
  Cut duality_;              // the products, less the value of the set's dual
};

}  // namespace

bool suits_max_min(const ScenarioSet& set) {
  return !set.ellipsoid &&
         (std::ranges::count(set.polyhedron.integer, 1) == 0 || has_two_valued_vertices(set.polyhedron));
}

Extreme max_min(const ScenarioSet& set, const LinearDemand& demand, std::span<const Interval> bounds,
                std::span<const double> design, Allowance allowance, Budget& budget, double& work) {
  const double tolerance = allowance.tolerance;
  const Milp& polyhedron = set.polyhedron;
  Tree tree(MaxMinWriter(polyhedron, demand).write(bounds, design, allowance.rounding),
            {.reliability = 1, .general_cuts = false});
  ++budget.counts.subproblems;
  const Outcome& found = tree.solve(
      {.abs_gap = 0.1 * tolerance, .rel_gap = 0.5, .feas_tol = 1e-10, .cutoff = -tolerance}, budget);
  work += tree.total_work();
  Extreme worst{{}, -found.objective, -found.bound};
  for (int j = 0; found.has_point() && j < polyhedron.column_count(); ++j)
    worst.scenario.push_back(found.point[j] == 1
                                 ? polyhedron.upper[j]
                                 : polyhedron.lower[j] +
                                       found.point[j] * (polyhedron.upper[j] - polyhedron.lower[j]));
  return worst;
}

}  // namespace stackel
