#pragma once

#include <memory>

#include "search/known_optimum.h"
#include "single_level/milp/brancher.h"
#include "single_level/milp/cut_pool.h"
#include "single_level/milp/incumbent.h"

namespace stackel {

/// The debug mode: follows a known optimum down the linear tree, and throws at the step that loses it.
class TreeWatch {
 public:
  TreeWatch(const NodeDomain& domain, const Incumbent& incumbent) : domain_(domain), incumbent_(incumbent) {}

  /// Null turns the mode off.
  void follow(const KnownOptimum* known) {
    known_ = known;
    in_node_ = false;
  }
  const KnownOptimum* known() const { return known_; }

  void enter_node(bool holds_known) { in_node_ = known_ != nullptr && holds_known; }
  /// After a step that may have tightened the domain, or raised the node's bound.
  void check(double bound, const char* step) const {
    if (in_node_) check_node(bound, step);
  }
  void check_cut(const Cut& cut, CutScope scope) const;
  /// Ends the node. Returns the side that holds the point, or -1.
  int branch(const Branching& branching);
  /// Ends the node.
  void close() const;

 private:
  /// A part of the search that was conceded with a lower bound may rightly have held it.
  bool is_at_stake() const { return known_->is_below(incumbent_.kept_below()); }
  void check_node(double bound, const char* step) const;

  const NodeDomain& domain_;
  const Incumbent& incumbent_;
  const KnownOptimum* known_ = nullptr;
  bool in_node_ = false;
};

/// The known optimum with a value for each column, if the problem has a point that begins with its values.
std::unique_ptr<KnownOptimum> extend_to_columns(const KnownOptimum* known, const Milp& milp);

}  // namespace stackel
