#pragma once

#include <span>
#include <vector>

#include "analyse/enclosures.h"
#include "model/model_data.h"

namespace stackel {

/// How much a model's formulas vary while each variable stays within its typical size of the value nearest to
/// zero. These are estimates, on which no claim may rest.
class FormulaSizes {
 public:
  /// Covers the nodes that the graph has now. The model must outlive this.
  FormulaSizes(const ModelData& model, std::span<const double> typical_sizes);

  Interval range(NodeId formula) const { return enclosures_[formula].range; }
  /// From the least to the largest variation among the formula's terms; empty if none of them varies.
  Interval terms(NodeId formula) const;
  /// The same, with the least also covering the row's constants. A row in which nothing varies has the sizes
  /// of its terms' values.
  Interval terms(const ConstraintData& row) const;

 private:
  const Graph& graph_;
  std::vector<Enclosure> enclosures_;
};

}  // namespace stackel
