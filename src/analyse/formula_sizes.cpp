#include "analyse/formula_sizes.h"

#include <cmath>

#include "analyse/stated_bounds.h"
#include "model/algebra.h"

namespace stackel {
namespace {

/// A term this much smaller than the largest is taken for noise in the data, such as sin(pi).
constexpr double kNoise = 1e-13;

/// The ends of the bounds are left out, since formulas tend to have their poles there.
Interval typical_range(Interval bounds, double size) {
  if (bounds.empty()) return Interval::point(bounds.lo);
  const double centre = bounds.clamp(0);
  const Interval range = intersect(bounds, {centre - size, centre + size});
  const double margin = 0.02 * range.width();
  return {range.lo + margin, range.hi - margin};
}

std::vector<Interval> typical_box(const ModelData& model, std::span<const double> sizes) {
  std::vector<Interval> box = stated_bounds(model);
  for (std::size_t k = 0; k < box.size(); ++k) box[k] = typical_range(box[k], sizes[k]);
  return box;
}

Interval with_least(Interval sizes, double size) {
  return size > kNoise * sizes.hi ? Interval{std::min(sizes.lo, size), sizes.hi} : sizes;
}

Interval extremes(const std::vector<double>& sizes) {
  const double largest = sizes.empty() ? 0 : *std::max_element(sizes.begin(), sizes.end());
  if (largest == 0) return Interval::none();
  Interval result = Interval::point(largest);
  for (const double size : sizes) result = with_least(result, size);
  return result;
}

}  // namespace

FormulaSizes::FormulaSizes(const ModelData& model, std::span<const double> typical_sizes)
    : graph_(model.graph), enclosures_(enclose_nodes(graph_, typical_box(model, typical_sizes))) {}

Interval FormulaSizes::terms(NodeId formula) const {
  std::vector<double> sizes;
  for (const Term& term : terms_of(graph_, formula)) {
    const Interval range = enclosures_[term.node].range;
    const bool varies = range.width() > kNoise * range.magnitude();
    sizes.push_back(std::abs(term.coefficient) * (!range.bounded() ? 1 : (varies ? range.width() : 0)));
  }
  return extremes(sizes);
}

Interval FormulaSizes::terms(const ConstraintData& row) const {
  std::vector<double> constants;
  const double constant = constant_of(graph_, row.body);
  for (const double side : {row.lower, row.upper}) {
    if (std::isfinite(side)) constants.push_back(std::abs(constant - side));
  }
  Interval sizes = terms(row.body);
  if (!sizes.empty()) {
    for (const double size : constants) sizes = with_least(sizes, size);
    return sizes;
  }
  if (graph_.is_constant(row.body)) return sizes;
  for (const Term& term : terms_of(graph_, row.body))
    constants.push_back(std::abs(term.coefficient) * range(term.node).magnitude());
  return extremes(constants);
}

}  // namespace stackel
