#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "stackel/options/branch_cut.h"
#include "stackel/options/hybrid.h"
#include "stackel/options/outer_approx.h"
#include "stackel/options/penalty.h"
#include "stackel/options/sandwich.h"
#include "stackel/ranks.h"
#include "stackel/result.h"

namespace stackel {

enum class Method {
  automatic,
  sandwich,
  sandwich_2014,
  sandwich_2020,
  kkt,
  penalty,
  branch_cut,
  hybrid,
  oa,
  quadratic_oa,
  lp_nlp,
  qp_nlp,
  spatial,
  robust_cut,
};

/// The name used on the command line, such as "auto" or "branch-cut".
std::string_view to_string(Method method);

struct Options {
  Method method = Method::automatic;

  /// A run stops once objective and bound are within either gap.
  double abs_gap = 1e-4;
  double rel_gap = 1e-4;
  /// How far from optimal a follower's reply may be, relative to its objective where that exceeds 1.
  double follower_tol = 1e-6;
  /// The violation of a constraint allowed in the reported point.
  double feas_tol = 1e-6;

  double time_limit = std::numeric_limits<double>::infinity();  ///< seconds
  std::int64_t node_limit = std::numeric_limits<std::int64_t>::max();
  double memory_limit = std::numeric_limits<double>::infinity();  ///< megabytes resident in the process
  int threads = 0;                                                ///< at most this many; 0 for all cores

  bool relax_follower = false;  ///< drop the followers' integrality
  bool assume_convex = false;   ///< trust convexity that cannot be proved
  bool record = false;          ///< fill Result::record

  SandwichOptions sandwich;
  PenaltyOptions penalty;
  BranchCutOptions branch_cut;
  HybridOptions hybrid;
  OuterApproxOptions outer_approx;

  /// Called on the solving thread when a better point is found, and otherwise about ten times a second.
  std::function<void(const Progress&)> on_progress;
  /// Set it from any thread or a signal handler to stop with the best point and a valid bound.
  const std::atomic<bool>* interrupt = nullptr;

  /// Threads start once a search has proved long. This scales the work that it takes; 0 starts them at once.
  double threads_after = 1;
  /// The debug mode: a point that is feasible for the whole problem. `solve` throws std::logic_error at the
  /// first cut, bound change or prune that loses it while no point as good is in hand.
  std::vector<NamedValue> known_optimum;
  /// For debugging: whatever usually begins only after much work or on a large problem, such as restarts,
  /// threads and the sparse solvers, begins at once. Answers stay valid, but take longer.
  bool eager = false;

  /// Presolve the model, and solve its independent parts alone. Without it the method gets the model as
  /// written, apart from its scaling.
  bool reformulate = true;
  /// Accept no bound that stackel has not checked itself.
  bool rigorous = false;

  /// A point to start from, in place of the variables' own starting values. The leader's values suffice.
  std::vector<NamedValue> start;
  /// Set by `solve` for its methods, once a start is in hand: only points below this value matter.
  double cutoff = std::numeric_limits<double>::infinity();

  /// A file in which to keep the state of the search, at every stop and at intervals.
  std::string checkpoint;
  double checkpoint_every = 60;  ///< seconds
  /// Such a file, of the same model, to go on from.
  std::string resume;

  /// The processes that share the search, of which this must be rank 0. Each uses as many threads as this
  /// one.
  Ranks* ranks = nullptr;
  /// Called on the solving thread for each job that comes back, if there are ranks.
  std::function<void(const JobRecord&)> on_job;
};

}  // namespace stackel
