#pragma once

#include <optional>
#include <span>
#include <vector>

#include "analyse/linear_level.h"

namespace stackel {

/// Some rows of a level as the nodes of a graph, whose arcs are the columns.
struct Network {
  struct Arc {
    int tail;  ///< a row, or `ground`
    int head;
    double unit;  ///< the column's value at a flow of one
  };

  int ground;
  std::vector<double> row_factors;  ///< each makes its row a sum of flows, in or out
  std::vector<Arc> arcs;
};

/// Nothing unless the marked rows form a network, in whatever units and signs they are written.
std::optional<Network> network_of(const LinearLevel& level, std::span<const char> is_node);

/// A unit for each column, which is one for an integer, such that every vertex of the level's polyhedron lies
/// on whole multiples of them, whatever the levels above choose. Nothing if that cannot be shown.
std::optional<std::vector<double>> units_of_whole_vertices(const LinearLevel& level);

}  // namespace stackel
