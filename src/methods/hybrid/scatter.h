#pragma once

#include "evaluate/interval.h"
#include "model/model_data.h"

namespace stackel {

/// The steps of an additive recurrence that fills the unit cube evenly.
std::vector<double> even_steps(int dimension);

/// The `index`th of a sequence of designs that fill their box evenly. Along a variable that has no bounds, or
/// very wide ones, they fill the neighbourhood of `design`.
std::vector<double> scattered_design(const ModelData& model, std::span<const Interval> designs,
                                     std::vector<double> design, int index);

}  // namespace stackel
