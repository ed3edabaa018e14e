#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "search/budget.h"

namespace stackel {

class Incumbent;
class NodeSolver;
struct Milp;

enum class Verdict {
  accept,  ///< The point is feasible, and its objective is the true one.
  reject,  ///< The node is solved again if the point was cut off, and else split on an unfixed integer.
  close,   ///< The node holds nothing better than the points offered so far.
};

/// What a method adds to the linear tree. Every call may use the node's `add_cut`, `tighten` and `offer`.
class TreeHooks {
 public:
  virtual ~TreeHooks() = default;
  /// Tells the trees of one run apart in a checkpoint.
  virtual const char* name() const { return "linear tree"; }

  /// Before a node's LP. Returning false closes the node.
  virtual bool enter(NodeSolver& /*node*/) { return true; }
  /// May replace the LP's point by another with the same objective, before violations are looked for.
  virtual void refine(NodeSolver& /*node*/, std::span<double> /*point*/) {}
  /// At a point that violates integrality or complementarity. Returning false closes the node.
  virtual bool separate(NodeSolver& /*node*/, std::span<const double> /*point*/) { return true; }
  /// Whether to split an integer of positive priority, although it is whole, before anything of lower
  /// priority.
  virtual bool prefers_fixing(const NodeSolver& /*node*/) { return false; }
  /// At a point that satisfies the MILP; its integers are whole.
  virtual Verdict check(NodeSolver& /*node*/, std::span<const double> /*point*/) { return Verdict::accept; }
  /// The node's LP is unbounded and its pairs are decided. `accept`: so is the problem, if the node has a
  /// point.
  virtual Verdict check_unbounded(NodeSolver& /*node*/) { return Verdict::accept; }

  /// Whether to call `assist`: before the root with no work, and then whenever the search's work has grown
  /// manyfold.
  virtual bool assists() const { return false; }
  /// May offer points and raise the floor, with about `work` of effort. `bound` is what the tree has proved.
  virtual void assist(const Milp& /*milp*/, Incumbent& /*incumbent*/, double /*bound*/, double /*work*/) {}

  /// A long search goes on in lanes (search/driver.h), each with a clone of the tree and of the hooks.
  virtual bool can_clone() const { return false; }
  /// Several clones are made at once, on any threads.
  virtual std::unique_ptr<TreeHooks> clone(const NodeSolver& /*node*/, Budget& /*budget*/) const {
    return nullptr;
  }
  /// Do its global cuts hold whatever was conceded in the node that made them? Then a checkpoint keeps those
  /// of a root that a limit cut short.
  virtual bool has_unconditional_cuts() const { return false; }
  /// What the hooks know that the tree does not, as bytes: from a clone and to it around each of its jobs,
  /// and for a checkpoint. Caches need not be told.
  virtual std::string news() { return {}; }
  virtual void hear(std::string_view /*news*/, NodeSolver& /*node*/) {}
  /// The effort spent in the hooks so far, as in `Lp::work`.
  virtual double work() const { return 0; }
};

}  // namespace stackel
