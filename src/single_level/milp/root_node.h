#pragma once

#include <vector>

#include "single_level/milp/brancher.h"
#include "single_level/milp/tree_lp.h"

namespace stackel {

/// Tightens the integers by the LP's reduced costs, keeping the points below `cutoff`.
void fix_by_reduced_costs(const TreeLp& solved, double cutoff, NodeDomain& domain);

/// What a linear tree keeps of its root: the bounds that nodes are stated against, and the reduced costs that
/// tighten them whenever the incumbent improves.
class RootNode {
 public:
  /// Forgets the bound, for a new search.
  void start() { bound_ = -kInfinity; }
  /// Forgets the reduced costs, before the root is solved.
  void reopen() { reduced_costs_.clear(); }
  void note_relaxation(const TreeLp& solved, double cutoff);
  void note_branching(const NodeDomain& domain, double bound);

  /// Could it be the root, after its branching, of a problem with so many columns?
  bool fits(std::size_t columns) const;
  double bound() const { return bound_; }
  /// Puts the domain back to the root's, tightened if the cutoff has fallen.
  void restore(const Milp& milp, double cutoff, NodeDomain& domain);
  const std::vector<NodeDomain::Bounds>& bounds() const { return bounds_; }
  /// Lists the bounds in which the domain is tighter.
  void changes_in(const NodeDomain& domain, std::vector<BoundChange>& changes) const;

  /// General cuts to solve the root again with; none if they close too little of the gap, since they would
  /// only slow every node down.
  std::vector<Cut> cuts_for_restart(const TreeLp& relaxation, double cutoff, Budget& budget) const;

  STACKEL_FIELDS(bounds_, bound_, reduced_costs_, lower_, upper_, safe_bound_, fixed_above_)

 private:
  std::vector<NodeDomain::Bounds> bounds_;
  double bound_ = -kInfinity;
  std::vector<double> reduced_costs_;
  std::vector<double> lower_;  ///< the LP's bounds that go with the reduced costs
  std::vector<double> upper_;
  double safe_bound_ = -kInfinity;
  double fixed_above_ = kInfinity;  ///< the last cutoff
};

}  // namespace stackel
