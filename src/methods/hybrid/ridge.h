#pragma once

#include "methods/hybrid/adversary.h"
#include "methods/hybrid/recourse.h"

namespace stackel {

/// The ridge near a scenario that has its best recourse in `point`, if local solves find one that is about
/// as high.
std::optional<Ridge> find_ridge(const ModelData& model, const Requirement& requirement, Recourse& recourse,
                                const std::vector<double>& point);

}  // namespace stackel
