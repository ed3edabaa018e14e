#pragma once

#include <span>
#include <vector>

#include "evaluate/interval.h"
#include "model/model_data.h"

namespace stackel {

/// What a formula does over a box.
struct Enclosure {
  Interval range;        ///< where it is defined; never empty
  bool defined = false;  ///< on the whole box
};

/// For every node of the graph. `box` is indexed by variable. Numbers are taken as exact.
std::vector<Enclosure> enclose_nodes(const Graph& graph, std::span<const Interval> box);

/// The same over the variables' bounds.
std::vector<Enclosure> enclose_nodes(const ModelData& model);

}  // namespace stackel
