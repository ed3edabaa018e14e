#pragma once

#include <string>
#include <vector>

#include "evaluate/interval.h"
#include "model/model_data.h"

namespace stackel {

/// A model on its way to one that the methods take, and the way back. The variables of the source keep their
/// indices, and new ones follow them.
struct Lowering {
  /// A variable whose value is that of a formula.
  struct Equal {
    int variable;
    NodeId formula;
  };

  explicit Lowering(ModelData source) : model(std::move(source)), source_size(model.variables.size()) {}

  /// The name is changed if it is taken.
  int add_variable(int block, std::string name, Interval range, bool integer = false);
  /// Gives these followers' variables and rows to the leader, and takes their blocks out.
  void dissolve(const std::vector<char>& blocks);
  /// Drops the nodes that no formula uses any more, which every copy of the graph would carry.
  void compact();
  /// The formula with the numbers in place of the leader's fixed variables.
  NodeId with_parameters(NodeId formula);

  /// Completes a point of the source by its stand-ins.
  std::vector<double> extended(std::vector<double> point) const;
  /// The source's point for one of `model`.
  std::vector<double> restored(std::vector<double> point) const;

  ModelData model;
  std::size_t source_size;
  std::vector<Equal> stand_ins;   ///< new variables of the leader, each in terms of earlier variables
  std::vector<Equal> eliminated;  ///< variables that no formula uses any more
  std::vector<std::string> steps;
};

/// The range of a formula over the bounds, at a cost that follows its own size.
Interval range_over_bounds(const ModelData& model, NodeId formula);

}  // namespace stackel
