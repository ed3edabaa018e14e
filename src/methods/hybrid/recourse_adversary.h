#pragma once

#include "methods/hybrid/cell_queue.h"
#include "methods/hybrid/convex_recourse.h"
#include "methods/hybrid/recourse.h"
#include "search/bookmark.h"

namespace stackel {

/// The max-min problem of an exists block, by branch-and-bound over the scenarios. A box is closed when one
/// affine rule for the recourse is proved to work throughout it, which takes a box about as wide as the
/// square root of the margin there.
class RecourseAdversary : public Adversary {
 public:
  RecourseAdversary(const ModelData& model, Graph& graph, const Requirement& requirement, Budget& budget);

  Finding assess(std::vector<double> point) override;
  Finding climb(std::vector<double> point) override;
  Finding search(const std::vector<double>& design, double tolerance, Effort effort) override;
  std::optional<Ridge> ridge_near(const Finding& finding) override;
  void serve_if_summoned() override;

 private:
  class Lanes;

  /// Without a question, it only summons other ranks.
  Bookmark bookmark(const std::function<std::string()>& question = nullptr) const;
  Finding climb_within(Finding from, const std::vector<Interval>& box);
  Finding confirm(Finding finding, double tolerance);
  enum class Location { found, empty, unknown };
  Location locate(Cell& cell, std::vector<double>& point);
  std::optional<Finding> find_recourse(const Cell& cell, std::vector<double>& point, double tolerance);
  bool divide(const Cell& cell, const std::vector<double>& blame, std::vector<Cell>& cells) const;
  void note(Finding finding, double tolerance, Finding& worst);
  double try_worst(const Cell& cell, const std::vector<double>& point, double tolerance, Finding& worst);
  CellReport examine(Cell cell, std::vector<double> point, double tolerance, bool climbs);
  Finding search_boxes(const std::vector<double>& design, double tolerance, Effort effort);
  std::optional<Finding> search_vertices(std::vector<std::vector<double>> points, double tolerance);
  void search_in_lanes(CellQueue& cells, const std::vector<double>& design, double tolerance,
                       Bookmark& progress);

  const ModelData& model_;
  const Graph& graph_;
  Recourse recourse_;
  ConvexRecourse convex_;
  std::vector<Interval> root_;
  std::vector<double> last_recourse_;
};

}  // namespace stackel
