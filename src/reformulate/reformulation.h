#pragma once

#include <string>
#include <vector>

#include "reformulate/draft.h"
#include "reformulate/parts.h"

namespace stackel {

/// A model as the methods get it: reduced, and in parts that are solved alone. It has the same optimum.
class Reformulation {
 public:
  enum class Extent {
    none,         ///< the one part is the model itself
    same_levels,  ///< for a method that was named
    any,
  };

  Reformulation(const ModelData& model, Extent extent, Budget& budget);

  /// At least one. Their objectives and `constant` add up to the model's.
  const std::vector<Part>& parts() const { return parts_; }
  double constant() const { return constant_; }
  /// Into how many pieces one follower was split at most.
  int pieces_of_a_follower() const { return pieces_of_a_follower_; }
  /// A sentence for each step that applied, in the model's own names.
  const std::vector<std::string>& steps() const { return steps_; }

  /// Writes a part's values into a list for all of the model's variables.
  void scatter(std::size_t part, std::span<const double> values, std::vector<double>& whole) const;
  /// Completes a point or a ray that holds the parts' values.
  void restore(std::vector<double>& point) const { draft_.restore(point); }
  void restore(Ray& ray) const { draft_.restore(ray); }

 private:
  int source_of(const Part& part, const BlockData& block) const;
  void keep_tolerances();
  void describe_parts();
  void describe_pieces();
  void restate(Part& part, Extent extent, Budget& budget);

  Draft draft_;
  std::vector<Part> parts_;
  double constant_ = 0;
  int pieces_of_a_follower_ = 1;
  std::vector<std::string> steps_;
};

}  // namespace stackel
