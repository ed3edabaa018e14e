#pragma once

#include "methods/hybrid/requirement.h"

namespace stackel {

/// Mends a design by its epigraph variables, such as t in "minimise t with g(x, y) <= t for all y".
///
/// Such a variable occurs in the requirements and the leader's rows only as a term of its own, and moving it
/// one way lowers all of their excesses. It is in no condition and no equality. So that move breaks nothing,
/// and lowers an excess by the same known amount in every scenario: a proven ceiling on the violation gives a
/// design that is proved feasible.
class Epigraphs {
 public:
  /// All must outlive it.
  Epigraphs(const ModelData& model, Graph& graph, std::span<const Requirement> requirements);

  bool can_mend(const Requirement& requirement) const { return !levers_of(requirement).empty(); }
  /// Moves `mended`, which began as `design`, until the requirement's excess is lower than there by `amount`.
  /// False if no variable can go so far.
  bool mend(const Requirement& requirement, double amount, const std::vector<double>& design,
            std::vector<double>& mended) const;

 private:
  void note_excess(NodeId excess, std::vector<NodeId>& others);
  std::vector<Term> levers_of(const Requirement& requirement) const;

  const ModelData& model_;
  const Graph& graph_;
  std::vector<char> harms_;  // for each variable, the directions in which a move may do harm
};

}  // namespace stackel
