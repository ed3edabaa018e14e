// Two arguments, both by propagation through rows and pairs. One of a pair's sides holds, so a column lies
// within the hull of what the two imply. And where all values beyond some number lead to a contradiction,
// that number is a bound: a price so high that every plant runs flat out, say, breaks the balance.
#include "single_level/milp/pair_bounds.h"

#include <algorithm>
#include <cmath>

#include "single_level/milp/domain.h"
#include "subsolvers/lp/lp.h"

namespace stackel {
namespace {

constexpr int kProbingRounds = 2;
constexpr int kBisections = 8;
/// A free column is first tried at this multiple of the largest number in the problem.
constexpr double kFarMultiple = 16;
/// The entries and columns that all probes together may visit, roughly.
constexpr double kProbingWork = 3e6;
constexpr int kMostBoundingLps = 400;

class Prober {
 public:
  Prober(const Milp& milp, Budget& budget) : milp_(milp), domain_(milp), budget_(budget) {
    domain_.start();
    domain_.use_rows_always();
    is_feasible_ = domain_.propagate();
    base_ = domain_.bounds();
  }

  std::vector<Interval> run() {
    for (int round = 0; round < kProbingRounds; ++round) {
      for (const Complementarity& pair : milp_.pairs) {
        if (may_go_on()) probe_pair(pair);
      }
      for (int j = 0; j < milp_.column_count() && round == 0; ++j) {
        if (std::isinf(milp_.lower[j]) && std::isinf(milp_.upper[j]) && may_go_on()) shave(j);
      }
    }
    std::vector<Interval> ranges;
    ranges.reserve(base_.size());
    for (int j = 0; j < milp_.column_count(); ++j)
      ranges.push_back(is_feasible_ ? Interval{base_[j].implied_lower, base_[j].implied_upper}
                                    : Interval{milp_.lower[j], milp_.upper[j]});
    return ranges;
  }

 private:
  bool may_go_on() { return is_feasible_ && work_ < kProbingWork && !budget_.exhausted(); }

  bool allows(int column, double lower, double upper) {
    work_ += 100 + 0.2 * milp_.column_count();
    domain_.restore(base_);
    domain_.tighten(column, lower, upper);
    return domain_.propagate();
  }

  void learn(int column, Interval range) {
    if (range.lo <= base_[column].implied_lower && range.hi >= base_[column].implied_upper) return;
    is_feasible_ = allows(column, range.lo, range.hi);
    base_ = domain_.bounds();
  }

  /// Each column is at its value in one case, so only the other case can tell anything about it.
  void probe_pair(const Complementarity& pair) {
    for (const int side : {0, 1}) {
      const int column = pair.columns[side];
      if (std::isfinite(milp_.upper[column] - milp_.lower[column]) || !is_feasible_) continue;
      Interval range = Interval::point(pair.values[side]);
      if (allows(pair.columns[1 - side], pair.values[1 - side], pair.values[1 - side]))
        range = hull(range, {domain_[column].implied_lower, domain_[column].implied_upper});
      learn(column, range);
    }
  }

  void shave(int column) {
    for (const double sign : {1.0, -1.0}) {
      const auto allows_beyond = [&](double value) {
        return sign > 0 ? allows(column, value, kInfinity) : allows(column, -kInfinity, -value);
      };
      double refuted = far_;
      if (!is_feasible_ ||
          std::isfinite(sign > 0 ? base_[column].implied_upper : base_[column].implied_lower) ||
          allows_beyond(refuted))
        continue;
      while (refuted > 1 && !allows_beyond(refuted / 4)) refuted /= 4;
      double allowed = refuted > 1 ? refuted / 4 : -far_;
      for (int step = 0; step < kBisections || refuted - allowed > 0.02 * (1 + std::abs(refuted)); ++step) {
        const double middle = 0.5 * (allowed + refuted);
        (allows_beyond(middle) ? allowed : refuted) = middle;
      }
      learn(column, sign > 0 ? Interval{-kInfinity, refuted} : Interval{-refuted, kInfinity});
    }
  }

  double largest_number() const {
    double largest = 1;
    for (const std::vector<double>* list :
         {&milp_.lower, &milp_.upper, &milp_.rows.lower, &milp_.rows.upper}) {
      for (const double value : *list)
        largest = std::max(largest, std::abs(value) < 1e7 ? std::abs(value) : 0);
    }
    return largest;
  }

  const Milp& milp_;
  NodeDomain domain_;
  Budget& budget_;
  std::vector<NodeDomain::Bounds> base_;
  bool is_feasible_ = true;
  double far_ = kFarMultiple * largest_number();
  double work_ = 0;
};

}  // namespace

std::vector<Interval> bounds_through_pairs(const Milp& milp, Budget& budget) {
  return Prober(milp, budget).run();
}

void bound_by_lps(const Milp& milp, std::span<const int> columns, std::vector<Interval>& ranges,
                  Budget& budget) {
  LpData data = {{}, {}, std::vector<double>(ranges.size()), milp.rows};
  for (const Interval range : ranges) {
    data.lower.push_back(range.lo);
    data.upper.push_back(range.hi);
  }
  Lp lp;
  lp.load(data);
  lp.set_budget(budget);
  int solves = 0;
  for (const int column : columns) {
    for (const double sign : {1.0, -1.0}) {
      double& end = sign > 0 ? ranges[column].lo : ranges[column].hi;
      if (std::isfinite(end) || ++solves > kMostBoundingLps) continue;
      lp.set_cost(column, sign);
      if (lp.solve() == LpStatus::optimal) end = sign * lp.safe_bound();
    }
    lp.set_cost(column, 0);
  }
}

std::vector<Cut> hull_rows(const Milp& milp, std::span<const Interval> ranges) {
  std::vector<Cut> rows;
  for (const Complementarity& pair : milp.pairs) {
    Cut row{.upper = 1};
    double magnitude = 1;
    for (const int side : {0, 1}) {
      const Interval range = ranges[pair.columns[side]];
      const double value = pair.values[side];
      const double reach = (value == milp.lower[pair.columns[side]] ? range.hi : range.lo) - value;
      if (!(std::abs(reach) > 1e-6 && std::abs(reach) < 1e7)) continue;
      row.add(pair.columns[side], 1 / reach);
      row.upper += value / reach;
      magnitude += std::abs(value / reach);
    }
    row.upper += 16 * kEpsilon * magnitude;
    if (row.columns.size() == 2) rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace stackel
