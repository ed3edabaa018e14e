#pragma once

#include "search/backoff.h"
#include "single_level/spatial/brancher.h"
#include "single_level/spatial/convex_bounder.h"
#include "single_level/spatial/point_finder.h"
#include "single_level/spatial/region_queue.h"

namespace stackel {

/// One thread's part of a spatial search: a queue of regions, and all that bounds and divides them.
class Explorer {
 public:
  /// The compiled problem must outlive the explorer.
  explicit Explorer(const CompiledProblem& problem);
  /// Joins the search that `main` is in the middle of, with an empty queue.
  Explorer(const Explorer& main);

  void begin(std::span<const Interval> box, const Query& query, Budget& budget, const SpatialHints& hints);
  /// Explores the most promising region.
  void step();
  /// Is there a region below the cutoff, and no reason to stop? The budget is the caller's to ask.
  bool has_work() const;
  Outcome conclude() const;

  /// Moves at most so many of the most promising regions to a lane, with the best point.
  void lend(Explorer& lane, std::int64_t regions);
  /// In a lane: explores at most so many regions.
  void work(std::int64_t nodes, Budget& budget);
  /// Takes back what is left of them, and all that the lane found.
  void reclaim(Explorer& lane);

  /// As in Spatial.
  bool tighten(std::span<Interval> box, double cutoff, std::span<const int> wanted, Budget& budget);
  double enclose(std::span<Interval> box, double cutoff, int nodes, int first_branched, Budget& budget);

  const Query& query() const { return query_; }
  std::int64_t nodes() const { return nodes_; }
  const RegionQueue& queue() const { return queue_; }
  double objective() const { return finder_.objective(); }
  /// `lent_bound` is the lowest among the regions that lanes hold.
  double proven_bound(double lent_bound = kInfinity) const;
  /// The mean effort of the regions that this explorer has taken itself: deterministic, and in about
  /// nanoseconds.
  double cost_of_node() const;

 private:
  double cutoff() const;
  double rounded_up(double bound) const { return whole_objective_ ? std::ceil(bound) : bound; }
  void close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }
  bool is_bottomless() const;
  bool contract();
  void bound_if_convex();
  void look_for_points(int depth);
  bool tighten_by_optimising(int depth);
  bool bound_region(int depth);
  bool branch(int depth);

  const CompiledProblem& problem_;
  Propagator propagator_;
  LpBounder bounder_;
  ConvexBounder convex_;
  RegionBrancher brancher_;
  PointFinder finder_;
  RegionQueue queue_;
  bool whole_objective_;

  Query query_;
  SpatialHints hints_;
  SpatialHints::Contractor contractor_;
  Budget* budget_ = nullptr;
  std::int64_t nodes_ = 0;
  std::int64_t nodes_when_lent_ = 0;
  std::int64_t unresolved_ = 0;
  double earlier_work_ = 0;          // of the relaxations before this search
  double closed_bound_ = kInfinity;  // the lowest objective that a discarded point can have
  bool unbounded_ = false;
  Ray ray_;
  bool keeps_all_ = false;  // every point below the cutoff, not just an optimum

  /// When the costly steps are due.
  struct Schedule {
    std::int64_t next_descent = 0;
    std::int64_t optimised = 0;
    std::int64_t optimised_well = 0;
    Backoff convexity;
  } schedule_;

  Region region_;  // the one being explored
  double bound_ = -kInfinity;
  std::vector<double> point_;
};

}  // namespace stackel
