#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "model/fields.h"

namespace stackel {

// The average rise of the bound per unit of distance, for the two sides of each thing that is branched on.
// T. Achterberg, T. Koch and A. Martin, "Branching rules revisited" (2005).
class Pseudocosts {
 public:
  Pseudocosts() = default;
  explicit Pseudocosts(int objects) : averages_(objects) {}

  // Could these be the pseudocosts of so many objects?
  bool fits(std::size_t objects) const {
    const auto are_sound = [](const std::array<Average, 2>& sides) {
      return sides[0].is_sound() && sides[1].is_sound();
    };
    return averages_.size() == objects && are_sound(overall_) && std::ranges::all_of(averages_, are_sound);
  }

  void observe(int object, int side, double rise) {
    averages_[object][side].add(rise);
    overall_[side].add(rise);
  }
  // The overall average stands in until the object has been observed.
  double estimate(int object, int side) const {
    const Average& own = averages_[object][side];
    return own.count > 0 ? own.mean : overall_[side].mean;
  }
  int observations(int object) const {
    return std::min(averages_[object][0].count, averages_[object][1].count);
  }

  // Favours branchings that raise both children.
  static double score(double first_rise, double second_rise, double negligible) {
    return (first_rise + negligible) * (second_rise + negligible);
  }

  STACKEL_FIELDS(averages_, overall_)

 private:
  struct Average {
    double mean = 0;
    int count = 0;
    bool is_sound() const { return count >= 0 && count <= 1000; }
    void add(double value) {
      count = std::min(count + 1, 1000);  // Old observations fade.
      mean += (value - mean) / count;
    }

    STACKEL_FIELDS(mean, count)
  };

  std::vector<std::array<Average, 2>> averages_;
  std::array<Average, 2> overall_;
};

}  // namespace stackel
