#pragma once

#include "model/model_data.h"
#include "model/problem.h"

namespace stackel {

/// Drops each equality that is a linear combination of the others once products are multiplied out, as a
/// total balance is of the balances of its components. It holds wherever they do, up to the rounding of the
/// coefficients; and no Newton test could prove that a system with it has a solution.
void drop_implied_equalities(const ModelData& model, const Graph& graph, std::vector<Row>& rows);

}  // namespace stackel
