#pragma once

#include "methods/hybrid/adversary.h"
#include "single_level/spatial/series_search.h"

namespace stackel {

/// A requirement with no recourse: its violation is a formula, which a global search maximises.
class PlainAdversary : public Adversary {
 public:
  PlainAdversary(const ModelData& model, Graph& graph, const Requirement& requirement, Budget& budget);

  Finding assess(std::vector<double> point) override;
  Finding climb(std::vector<double> point) override;
  Finding search(const std::vector<double>& design, double tolerance, Effort effort) override;

 private:
  Outcome take_turns(std::span<const Interval> box, const Query& query, double gap);

  std::optional<SeriesSearch> series_;
  std::int64_t first_boxes_;  // the length of its first turn
  double patience_;           // the nodes after which any violation will do
};

}  // namespace stackel
