#pragma once

#include "analyse/formula_sizes.h"

namespace stackel {

/// Lower bounding allows this much violation, which covers the rounding of the numbers substituted into a
/// cut.
inline constexpr double kRoundingAllowance = 1e-11;

/// The margin that a restriction asks of each formula: one variable, times a weight for a formula in large
/// units, where a margin of ordinary size would drown in rounding. The weights only steer the search for
/// designs, since every bound rests on a margin of zero.
class Margins {
 public:
  /// It knows the formulas that the graph has now, which may use only the model's variables. It then adds the
  /// margin's variable.
  Margins(const ModelData& model, Graph& graph);
  Margins(const Margins&) = delete;  // the sizes refer to the model

  int variable() const { return variable_; }
  /// A power of two, and one unless the formula is large.
  double weight(NodeId formula) const;
  /// The largest among the formulas.
  double weight(std::span<const NodeId> formulas) const;
  /// The formula's margin, times a factor.
  Term on(NodeId formula, double factor = 1) const { return {node_, factor * weight(formula)}; }

 private:
  ModelData model_;
  FormulaSizes sizes_;
  int variable_;
  NodeId node_;
};

}  // namespace stackel
