#pragma once

#include "lower_level/robust/scenario_set.h"

namespace stackel {

/// Does each vertex of the polyhedron, or of its integer points, have every column at one of its bounds?
bool has_two_valued_vertices(const Milp& polyhedron);

/// Scenarios whose convex hull holds all others; none if the set has no such vertices, or more than `most`.
std::vector<std::vector<double>> vertices_of(const ScenarioSet& set, std::size_t most);

}  // namespace stackel
