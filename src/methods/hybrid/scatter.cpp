#include "methods/hybrid/scatter.h"

namespace stackel {

std::vector<double> even_steps(int dimension) {
  double ratio = 2;  // the root of r^(dimension + 1) = r + 1
  for (int step = 0; step < 20; ++step) ratio = std::pow(1 + ratio, 1.0 / (dimension + 1));
  std::vector<double> steps(dimension);
  for (int k = 0; k < dimension; ++k) steps[k] = std::pow(ratio, -1 - k);
  return steps;
}

std::vector<double> scattered_design(const ModelData& model, std::span<const Interval> designs,
                                     std::vector<double> design, int index) {
  const std::vector<int>& variables = model.leader().variables;
  const std::vector<double> steps = even_steps(static_cast<int>(variables.size()));
  for (std::size_t k = 0; k < variables.size(); ++k) {
    double& value = design[variables[k]];
    const double radius = 1 + std::abs(value);
    Interval range = designs[variables[k]];
    if (range.width() > 100 * radius) range = {range.clamp(value - radius), range.clamp(value + radius)};
    value = range.lo + std::fmod(0.5 + index * steps[k], 1) * range.width();
    if (model.variables[variables[k]].integer) value = std::round(value);
  }
  return design;
}

}  // namespace stackel
