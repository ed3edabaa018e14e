#pragma once

#include <memory>

#include "lower_level/parametric/lower_level.h"
#include "methods/sandwich/convex_parts.h"
#include "methods/sandwich/node_lists.h"
#include "methods/sandwich/settings.h"
#include "model/model_data.h"

namespace stackel {

/// A bilevel model as the parts of Branch-and-Sandwich share it. Points and boxes list the model's variables.
struct Bilevel {
  Bilevel(const ModelData& source, const Options& run_options, Budget& run_budget);
  Bilevel(const Bilevel&) = delete;

  int size() const { return static_cast<int>(model.variables.size()); }
  bool is_leaders(int variable) const { return model.variables[variable].block == ModelData::kLeader; }
  /// Does the follower need cuts, or do its KKT conditions say all?
  bool is_searched(int follower) const {
    return !convex_parts || convex_parts->is_exact[blocks[follower]] == 0;
  }
  /// The effort so far, as in `Lp::work`: a subproblem takes about a tenth of a millisecond or more.
  double work() const {
    return std::max(1e5 * static_cast<double>(budget.counts.subproblems), budget.spatial_work);
  }
  /// The gap within which an objective value counts as optimal.
  double gap_at(double objective) const { return top_level_query(options).gap_at(objective); }
  /// How far above the follower's optimum a reply of this value may be, at the leader's choice in `point`.
  double follower_tolerance(const LowerLevel& follower, std::span<const double> point, double value) const;

  /// The problem's box, with missing bounds derived where they can be; nothing if the constraints conflict.
  /// The follower's bounds come from its own constraints alone, since it does not heed the leader's.
  std::optional<Box> root_box();

  /// The high-point problem with one more unknown for each follower, which caps that follower's objective.
  Problem capped_problem() const;

  const ModelData& model;
  const Options& options;
  Budget& budget;
  SandwichSettings settings;
  std::unique_ptr<ConvexParts> convex_parts;  // may be null
  Graph graph;
  Problem high_point;
  std::vector<int> blocks;  // the model's followers
  std::vector<std::unique_ptr<LowerLevel>> followers;
  std::vector<int> linking;  // the leader's variables that some searched follower sees
  std::vector<Row> cap_rows;
  bool can_jump = false;  // the least move of a continuous variable may give a follower other integers
};

}  // namespace stackel
