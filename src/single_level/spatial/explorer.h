#pragma once

#include <memory>
#include <optional>

#include "search/backoff.h"
#include "search/lane_books.h"
#include "single_level/spatial/brancher.h"
#include "single_level/spatial/convex_bounder.h"
#include "single_level/spatial/point_finder.h"
#include "single_level/spatial/region_queue.h"

namespace stackel {

/// A region on its way between explorers.
struct OpenRegion {
  Region region;
  double bound = -kInfinity;
  int depth = 0;

  STACKEL_FIELDS(region, bound, depth)
};

/// One thread's part of a spatial search: a queue of regions, and all that bounds and divides them.
class Explorer {
 public:
  /// The compiled problem must outlive the explorer.
  explicit Explorer(const CompiledProblem& problem);
  /// Joins the search that `main` is in the middle of, with an empty queue.
  Explorer(const Explorer& main, Budget& budget);
  Explorer(const Explorer&) = delete;

  void begin(std::span<const Interval> box, const Query& query, Budget& budget, const SpatialHints& hints);
  Outcome conclude() const;

  /// As in Spatial.
  bool tighten(std::span<Interval> box, double cutoff, std::span<const int> wanted, Budget& budget);
  double enclose(std::span<Interval> box, double cutoff, int nodes, int first_branched, Budget& budget);

  /// For the driver: see search/driver.h.
  using Node = OpenRegion;
  struct News {
    std::vector<double> point;
    double objective = kInfinity;
    double closed_bound = kInfinity;
    std::int64_t unresolved = 0;
    std::optional<Ray> ray;

    STACKEL_FIELDS(point, objective, closed_bound, unresolved, ray)
  };
  using Lane = Explorer;
  static constexpr LaneKind kLanes = LaneKind::light;

  bool has_nodes() const { return queue_.lowest_bound() < cutoff(); }
  bool is_over() const;
  /// Explores the most promising region.
  void step();
  std::int64_t nodes() const { return nodes_; }
  double work() const;
  Frontier frontier() const { return {queue_.lowest_bound(), queue_.size()}; }
  double objective() const { return finder_.objective(); }
  double bound_given(double open_bound) const;

  std::optional<double> work_before_lanes() const;
  std::unique_ptr<Explorer> make_lane(Budget& budget) const {
    return std::make_unique<Explorer>(*this, budget);
  }
  void lend(std::int64_t most, std::vector<OpenRegion>& parcel);
  void release(std::vector<OpenRegion>& parcel) { pack(queue_.size(), parcel); }
  void take(const OpenRegion& open);
  static Frontier frontier_of(const OpenRegion& open) { return {open.bound, 1}; }

  News news_for(int /*lane*/) const { return {finder_.point(), finder_.objective()}; }
  void hear(const News& news, const Frontier& /*elsewhere*/) { finder_.adopt(news.point, news.objective); }
  News news();
  void hear_from(int lane, const News& news, LaneEffort done);
  /// Equal for equal problems.
  std::string problem_bytes() const;
  std::string save(bool with_nodes);
  void load(std::string_view bytes);

 private:
  void pack(std::int64_t most, std::vector<OpenRegion>& parcel);
  double proven_bound() const { return bound_given(queue_.lowest_bound()); }
  double cutoff() const;
  double rounded_up(double bound) const { return whole_objective_ ? std::ceil(bound) : bound; }
  void close(double bound) { closed_bound_ = std::min(closed_bound_, bound); }
  bool is_bottomless() const;
  bool contract();
  void bound_if_convex();
  void look_for_points(int depth);
  void look_for_a_ray();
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
