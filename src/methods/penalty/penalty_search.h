#pragma once

#include <cmath>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "methods/penalty/exact_points.h"
#include "methods/penalty/penalised_problem.h"
#include "search/backoff.h"
#include "search/known_optimum.h"
#include "search/lane_books.h"
#include "stackel/options.h"

namespace stackel {

// The trees of the penalty method, over a KKT system and its linear form.
class PenaltySearch {
 public:
  PenaltySearch(const KktSystem& system, const Milp& milp, const Options& options, Budget& budget);
  Outcome run();

  /// For the driver, which runs one tree at a time: see search/driver.h. Each part searches depth first.
  struct Node {
    std::vector<Drive> drives;  ///< from the root down
    double bound;
    Penalties penalties;

    STACKEL_FIELDS(drives, bound, penalties)
  };
  struct News {
    Outcome best;
    double upper = kInfinity;
    double closed_bound = kInfinity;

    STACKEL_FIELDS(best, upper, closed_bound)
  };
  using Lane = PenaltySearch;
  static constexpr LaneKind kLanes = LaneKind::warm;

  bool has_nodes() const { return !open_.empty(); }
  bool is_over() const { return exact_.found_unbounded(); }
  void step();
  std::int64_t nodes() const { return budget_.counts.nodes; }
  double work() const { return own_work() + other_work_; }
  Frontier frontier() const;
  double objective() const { return best(); }
  double bound_given(double open_bound) const {
    return std::max(bound_, std::min(open_bound, closed_bound_));
  }

  static std::optional<double> work_before_lanes() { return kWorkBeforeWarmLanes; }
  std::unique_ptr<PenaltySearch> make_lane(Budget& budget) const;
  void lend(std::int64_t most, std::vector<Node>& parcel);
  void spare(Spare share, std::vector<Node>& parcel);
  void release(std::vector<Node>& parcel) { lend(std::ssize(open_), parcel); }
  void take(Node node) { open_.push_front(std::move(node)); }
  static Frontier frontier_of(const Node& node) { return {node.bound, 1}; }

  News news() const { return {exact_.best(), upper_, closed_bound_}; }
  News news_for(int /*lane*/) const { return news(); }
  void hear(const News& news, const Frontier& elsewhere = {});
  void hear_from(int lane, const News& news, LaneEffort done);
  std::string save(bool with_nodes) const;
  void load(std::string_view bytes);

 private:
  Penalties raised(const Penalties& penalties) const;
  static bool is_too_large(const Penalties& penalties);
  double best() const { return exact_.best().objective; }
  double gap_at(double value) const { return std::isfinite(value) ? query_.gap_at(value) : query_.abs_gap; }
  bool is_proved() const;
  // An exact point from an earlier tree counts tau higher, as in line 11 of Algorithm 2.
  double upper() const { return std::min(upper_, best() < earlier_best_ ? best() : kInfinity); }
  double cutoff() const { return upper() - 0.5 * gap_at(upper()); }
  Query node_query() const;
  bool fixes_linking_first() const { return penalise_integers_ && !exact_.few_linking().empty(); }
  double own_work() const { return exact_.work() + problem_.work() + (violation_ ? violation_->work() : 0); }

  void close(double bound);
  void begin_tree();
  void explore(double bound, Penalties penalties);
  double missed(std::span<const double> point) const;
  bool can_meet_drives();
  void accept(std::span<const double> point, double bound, const Penalties& penalties);
  void explore_unbounded(const Penalties& penalties);
  std::vector<Drive> nearest_pattern(std::span<const double> point) const;
  Drive side_of(int index, int side) const;
  void mark_driven();
  bool is_driven(const Drive& candidate, std::span<const double> point) const;
  void branch(const Drive& nearer, double value, double bound, const Penalties& penalties);
  // Closes a node that penalties cannot decide by imposing its drives as constraints.
  void settle(double bound) { close(std::max(bound, exact_.solve(drives_))); }

  std::optional<Drive> undriven_linking();

  const KktSystem& system_;
  const Milp& milp_;
  const Options& all_options_;
  const PenaltyOptions& options_;
  Query query_;
  Budget& budget_;
  ExactPoints exact_;
  bool penalise_integers_;
  PenalisedProblem problem_;
  std::optional<PenalisedProblem> violation_;

  Backoff asking_;
  double bound_ = -kInfinity;
  Penalties penalties_{options_.alpha, options_.beta};  // at the root of this tree
  bool single_tree_ = false;
  double upper_ = kInfinity;  // u: the least value of the penalty problem seen in this tree
  double earlier_best_ = kInfinity;
  double closed_bound_ = kInfinity;
  double other_work_ = 0;      // that of the lanes, less that of the earlier trees
  std::deque<Node> open_;      // the next one last
  std::vector<Drive> drives_;  // of the current node
  std::vector<char> pair_is_driven_;
  std::vector<double> choice_;
  std::shared_ptr<const KnownOptimum> known_;  // with a value for each column
};

}  // namespace stackel
