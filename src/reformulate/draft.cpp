#include "reformulate/draft.h"

#include <algorithm>

#include "model/algebra.h"

namespace stackel {

void Draft::restore(std::vector<double>& point) const {
  for (auto removal = removals.rbegin(); removal != removals.rend(); ++removal) {
    const VariableData& variable = model.variables[removal->variable];
    const double value = value_at(model.graph, removal->value, point);
    point[removal->variable] = std::min(std::max(value, variable.lower), variable.upper);
  }
}

// A long step keeps the start's rounding out of the rates.
void Draft::restore(Ray& ray) const {
  constexpr double kStep = 0x1p30;
  std::vector<double> far = ray.from;
  for (std::size_t k = 0; k < far.size(); ++k) far[k] += kStep * ray.direction[k];
  restore(ray.from);
  restore(far);
  for (const Removal& removal : removals)
    ray.direction[removal.variable] = (far[removal.variable] - ray.from[removal.variable]) / kStep;
}

void Draft::remove(const std::vector<char>& variables, const std::vector<char>& constraints) {
  const auto erase = [](std::vector<int>& list, const std::vector<char>& marks) {
    if (!marks.empty()) std::erase_if(list, [&](int index) { return marks[index] != 0; });
  };
  for (BlockData& block : model.blocks) {
    erase(block.variables, variables);
    erase(block.constraints, constraints);
    erase(block.conditions, constraints);
  }
  for (std::size_t k = 0; k < constraints.size(); ++k) {
    if (constraints[k] != 0) model.constraints[k].body = Graph::kZero;
  }
}

}  // namespace stackel
