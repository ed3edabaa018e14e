#pragma once

#include "model/problem.h"

namespace stackel {

/// Where rows are multiples of one formula, drops those that another implies. Where two together fix its
/// value, as `a <= b` and `2*a >= 2*b` do, leaves one equality in their place: only then can a path be proved
/// to keep both. Returns the earlier position of each row that is left.
std::vector<std::size_t> merge_parallel_rows(Graph& graph, std::vector<Row>& rows);

}  // namespace stackel
