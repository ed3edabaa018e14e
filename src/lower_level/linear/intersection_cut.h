#pragma once

#include <optional>
#include <span>
#include <vector>

#include "single_level/milp/node_solver.h"

namespace stackel {

// Balas's intersection cut: the LP's vertex lies inside a polyhedron that holds no feasible point inside, so
// the part of the vertex's cone up to where each edge leaves the polyhedron is cut off. It is valid in the
// current node only.
class IntersectionCut {
 public:
  // Returns false if the LP offers no cone.
  bool start(NodeSolver& node);
  // Adds the facet `sign * values . x[columns] > escape`, which the vertex must satisfy.
  void add_facet(std::span<const int> columns, std::span<const double> values, double sign, double escape);
  // Nothing if the cut would be numerically doubtful. A cut without columns says that the node is empty.
  std::optional<Cut> finish();

 private:
  std::optional<Cut> tidy(double side);

  NodeSolver* node_ = nullptr;
  std::span<const NonbasicVariable> edges_;
  std::vector<double> directions_;  // 1 or -1 by the bound the variable rests at; 0 if fixed; NaN if free
  std::vector<double> weights_;     // the reciprocal of the distance at which each edge leaves
  std::vector<double> rates_;
  std::vector<double> dense_;
  bool usable_ = false;
};

}  // namespace stackel
