#include "search/known_optimum.h"

#include <stdexcept>
#include <string>

namespace stackel {

bool KnownOptimum::lies_in(std::span<const Interval> box, double slack) const {
  for (std::size_t k = 0; k < std::min(box.size(), point.size()); ++k) {
    const double margin = slack * (1 + std::abs(point[k]));
    if (point[k] < box[k].lo - margin || point[k] > box[k].hi + margin) return false;
  }
  return true;
}

void KnownOptimum::lost(std::string_view step) {
  throw std::logic_error("the known optimum was lost " + std::string(step));
}

}  // namespace stackel
