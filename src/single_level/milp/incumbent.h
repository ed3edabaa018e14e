#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "search/outcome.h"

namespace stackel {

/// What a linear tree has found and proved: the best point, the bound on the closed nodes, and the cutoffs
/// that follow from them.
class Incumbent {
 public:
  struct News {
    std::vector<double> point;  ///< empty, with an infinite objective, if the other side has one as good
    double objective = kInfinity;
    double closed_bound = kInfinity;
    double floor = -kInfinity;
    std::optional<Ray> ray;
    std::string message;

    STACKEL_FIELDS(point, objective, closed_bound, floor, ray, message)
  };

  /// Every point's objective is `constant` plus a multiple of `step`, unless that is zero.
  void start(const Query& query, double constant, double step);
  const Query& query() const { return query_; }

  /// A feasible point with its objective. Returns whether it is the best yet.
  bool offer(std::span<const double> point, double objective);
  /// Part of the search space was dropped with only this bound proved for it.
  void concede(double bound) { closed_bound_ = std::min(closed_bound_, round_up(bound)); }
  /// No point is below `bound`, as was proved outside this search.
  void raise_floor(double bound) { floor_ = std::max(floor_, round_up(bound)); }
  void declare_unbounded(const Ray& ray);
  /// Says why a gap may remain.
  void explain(std::string_view message) { outcome_.message = message; }
  /// For one whose best point has this objective.
  News news(double known) const;
  void hear(const News& news);

  double closed_bound() const { return closed_bound_; }
  /// Takes back all that was conceded since `closed_bound` was this.
  void reopen(double closed_bound) { closed_bound_ = closed_bound; }

  std::span<const double> point() const { return outcome_.point; }
  double objective() const { return outcome_.objective; }
  /// Only points with an objective below this improve on the incumbent and meet the query.
  double improvement_limit() const { return std::min(query_.cutoff, outcome_.objective); }
  /// A node with this bound is within the gap of the incumbent.
  double prune_above() const { return prune_above_; }
  /// A part of a node with this bound is no better than the incumbent.
  double fix_above() const { return fix_above_; }
  /// The open nodes hold every point below this.
  double kept_below() const { return unbounded_ ? -kInfinity : std::min(prune_above_, closed_bound_); }
  /// Is the query answered, whatever the open nodes hold?
  bool suffices() const {
    return unbounded_ || outcome_.objective <= query_.good_enough || floor_ >= prune_above_;
  }

  /// `open_bound` is the least among the open nodes.
  double bound_given(double open_bound) const;
  const Outcome& conclude(double open_bound);

 private:
  void update_cutoffs();
  double round_up(double bound) const;

  Query query_;
  double constant_ = 0;
  double step_ = 0;
  Outcome outcome_;
  bool unbounded_ = false;
  double closed_bound_ = kInfinity;
  double floor_ = -kInfinity;
  double prune_above_ = kInfinity;
  double fix_above_ = kInfinity;
};

}  // namespace stackel
