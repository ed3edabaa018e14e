#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <vector>

#include "methods/penalty/exact_points.h"
#include "methods/penalty/penalised_problem.h"
#include "search/backoff.h"
#include "search/known_optimum.h"
#include "stackel/options.h"

namespace stackel {

// The trees of the penalty method, over a KKT system and its linear form.
class PenaltySearch {
 public:
  PenaltySearch(const KktSystem& system, const Milp& milp, const Options& options, Budget& budget);
  Outcome run();

 private:
  struct Node {
    Drive drive;
    int depth;
    double bound;
    Penalties penalties;
  };
  class Lanes;

  // penalty_lanes.cpp: ends the present tree on several threads. What they leave open counts as closed.
  void search_in_lanes(double work_so_far);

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
  double work() const { return exact_.work() + problem_.work() + (violation_ ? violation_->work() : 0); }
  bool must_stop() const { return exact_.found_unbounded() || budget_.finished(); }
  double least_open_bound() const { return open_.empty() ? kInfinity : open_.front().bound; }

  void close(double bound);
  double search_tree(const Penalties& penalties);
  void explore_next();
  void report(double open_bound, std::int64_t open_nodes);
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
  bool single_tree_ = false;
  double upper_ = kInfinity;  // u: the least value of the penalty problem seen in this tree
  double earlier_best_ = kInfinity;
  double closed_bound_ = kInfinity;
  std::vector<Node> open_;
  std::vector<Drive> drives_;  // of the current node
  std::vector<char> pair_is_driven_;
  std::vector<double> choice_;
  std::shared_ptr<const KnownOptimum> known_;  // with a value for each column
};

}  // namespace stackel
