#pragma once

#include "model/problem.h"

namespace stackel {

/// Where rows are multiples of one formula and together fix its value, as `a <= b` and `2*a >= 2*b` do,
/// leaves one equality in their place. Only then can a path be proved to keep all of them.
void merge_parallel_rows(const Graph& graph, std::vector<Row>& rows);

}  // namespace stackel
