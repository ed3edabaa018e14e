#pragma once

#include "model/model_data.h"
#include "model/problem.h"

namespace stackel {

/// A variable that an equality defines, and its formula in the remaining ones.
struct Elimination {
  int variable;
  NodeId formula;
};

/// One thing that must hold in every scenario of a forall block: a side of a constraint, or a whole exists
/// block. Variables that equalities define are eliminated, and their bounds have become rows.
struct Requirement {
  std::string name;
  int forall = 0;
  int exists = -1;
  std::vector<Unknown> scenario;
  std::vector<Row> conditions;
  std::vector<Unknown> recourse;
  std::vector<NodeId> excesses;  // each must be at most zero; a restriction applies to these
  std::vector<Row> equalities;   // of the recourse; never restricted
  std::vector<Elimination> definitions;
  /// The largest factor on its written constraints. Margins and violations are divided by it for the user.
  double scale = 1;
  /// It keeps a constraint defined.
  bool is_domain = false;
  /// Its last condition puts the scenario on a pole of a constraint, so every admissible scenario violates
  /// it.
  bool is_pole = false;
  /// It has conditions, and a root or a logarithm whose domain may end where they do.
  bool has_edge = false;

  bool has_recourse() const { return exists >= 0; }
  /// Gives the eliminated variables their values in a point of the model.
  void complete(const Graph& graph, std::vector<double>& point) const;
};

/// For each side of the row, a formula that is at most zero where it holds.
std::vector<NodeId> excesses_of(Graph& graph, const Row& row);

/// The formula with each root that a design can leave continued by zero. A domain has the tolerance of any
/// requirement, so without this a design just outside it would violate the constraint in no scenario.
NodeId with_roots_continued(const ModelData& model, Graph& graph, NodeId formula);

/// The requirements of all forall blocks. Where a constraint could be undefined, its domain is a requirement
/// too. Those about poles come last. A block whose variables have no values requires nothing.
std::vector<Requirement> requirements_of(const ModelData& model, Graph& graph);

}  // namespace stackel
