#pragma once

#include "methods/hybrid/adversary.h"
#include "methods/hybrid/recourse.h"

namespace stackel {

/// The max-min problem of an exists block, by branch-and-bound over the scenarios. A box is closed when one
/// affine rule for the recourse is proved to work throughout it, which takes a box about as wide as the
/// square root of the margin there.
class RecourseAdversary : public Adversary {
 public:
  RecourseAdversary(const ModelData& model, Graph& graph, const Requirement& requirement, Budget& budget);

  Finding assess(std::vector<double> point) override;
  Finding climb(std::vector<double> point) override;
  Finding search(const std::vector<double>& design, double tolerance, double gap) override;

 private:
  struct Cell {
    double ceiling;
    int depth;
    std::vector<Interval> box;
    std::shared_ptr<const Response> rule;  // its parent's
  };

  Finding climb_within(Finding from, const std::vector<Interval>& box);
  Finding confirm(Finding finding, double tolerance);
  enum class Location { found, empty, unknown };
  Location locate(Cell& cell, std::vector<double>& point);
  std::optional<Finding> find_recourse(const Cell& cell, std::vector<double>& point, double tolerance);
  bool divide(const Cell& cell, const std::vector<double>& blame, std::vector<Cell>& cells) const;

  const ModelData& model_;
  Recourse recourse_;
  std::vector<Interval> root_;
  std::vector<double> last_recourse_;
};

}  // namespace stackel
