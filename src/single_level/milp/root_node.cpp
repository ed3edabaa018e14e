#include "single_level/milp/root_node.h"

#include <cmath>

#include "single_level/milp/cuts/general_cuts.h"

namespace stackel {
namespace {

struct ReducedCosts {
  std::span<const double> costs;
  std::span<const double> lower;
  std::span<const double> upper;
  double bound;
};

void fix_integers(const Milp& milp, const ReducedCosts& reduced, double cutoff, NodeDomain& domain) {
  const auto [costs, lower, upper, bound] = reduced;
  const double room = std::max(cutoff - bound, 0.0) + 1e-9 * (1 + std::abs(cutoff));
  if (!(room < kInfinity)) return;
  for (int j = 0; j < milp.column_count(); ++j) {
    if (!milp.integer[j] || costs[j] == 0 || std::abs(costs[j]) * (upper[j] - lower[j]) <= room) continue;
    const double reach = room / costs[j];
    if (std::abs(reach) > 1e9) continue;
    domain.tighten(j, reach > 0 ? -kInfinity : upper[j] + reach, reach > 0 ? lower[j] + reach : kInfinity);
  }
}

}  // namespace

void fix_by_reduced_costs(const TreeLp& solved, double cutoff, NodeDomain& domain) {
  const Lp& lp = solved.lp();
  fix_integers(solved.milp(), {lp.reduced_costs(), lp.data().lower, lp.data().upper, solved.safe_bound()},
               cutoff, domain);
}

void RootNode::note_relaxation(const TreeLp& solved, double cutoff) {
  const Lp& lp = solved.lp();
  reduced_costs_.assign(lp.reduced_costs().begin(), lp.reduced_costs().end());
  lower_ = lp.data().lower;
  upper_ = lp.data().upper;
  safe_bound_ = solved.safe_bound();
  fixed_above_ = cutoff;
}

void RootNode::note_branching(const NodeDomain& domain, double bound) {
  bounds_ = domain.bounds();
  bound_ = bound;
}

bool RootNode::fits(std::size_t columns) const {
  const auto is_range = [](const NodeDomain::Bounds& range) {
    return std::max(range.lower, range.implied_lower) < kInfinity && !std::isnan(range.implied_lower) &&
           std::min(range.upper, range.implied_upper) > -kInfinity && !std::isnan(range.implied_upper);
  };
  return bounds_.size() == columns && std::ranges::all_of(bounds_, is_range) &&
         (reduced_costs_.empty() ||
          (reduced_costs_.size() == columns && lower_.size() == columns && upper_.size() == columns));
}

void RootNode::restore(const Milp& milp, double cutoff, NodeDomain& domain) {
  domain.restore(bounds_);
  if (!(cutoff < fixed_above_) || reduced_costs_.empty()) return;
  fixed_above_ = cutoff;
  fix_integers(milp, {reduced_costs_, lower_, upper_, safe_bound_}, cutoff, domain);
  if (domain.propagate()) bounds_ = domain.bounds();
}

void RootNode::changes_in(const NodeDomain& domain, std::vector<BoundChange>& changes) const {
  changes.clear();
  for (int j = 0, columns = static_cast<int>(bounds_.size()); j < columns; ++j) {
    if (domain[j].lower > bounds_[j].lower || domain[j].upper < bounds_[j].upper)
      changes.push_back({j, domain[j].lower, domain[j].upper});
  }
}

std::vector<Cut> RootNode::cuts_for_restart(const TreeLp& relaxation, double cutoff, Budget& budget) const {
  Milp milp = relaxation.milp();
  for (int j = 0; j < milp.column_count(); ++j) {
    milp.lower[j] = std::isfinite(bounds_[j].lower) ? bounds_[j].lower : bounds_[j].implied_lower;
    milp.upper[j] = std::isfinite(bounds_[j].upper) ? bounds_[j].upper : bounds_[j].implied_upper;
  }
  relaxation.cuts().append_global(milp.rows);
  GeneralCuts found = find_general_cuts(milp, relaxation.milp().rows.size(), budget);
  const double gap = std::min(cutoff - bound_, 1 + std::abs(bound_));
  const double rise = found.objective + milp.constant - bound_;
  const bool pays = rise > (cutoff < kInfinity ? 0.15 : 0.01) * gap;
  return pays || budget.eager() ? std::move(found.cuts) : std::vector<Cut>();
}

}  // namespace stackel
