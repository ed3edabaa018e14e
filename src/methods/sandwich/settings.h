#pragma once

#include "stackel/options.h"

namespace stackel {

/// SandwichOptions with every choice made.
struct SandwichSettings {
  using Parts = SandwichOptions;

  /// The preset of `options.method`, with the user's choices on top. Throws InputError if they cannot
  /// converge.
  explicit SandwichSettings(const Options& options);

  /// The inner bounds and the follower's solves per node treat several followers as one.
  bool merges_followers() const;
  /// Convex parts leave the search only where nothing else refers to their values or boxes.
  bool separates_convex_parts() const;

  Parts::ListSelection list_selection = Parts::ListSelection::bound;
  Parts::NodeSelection node_selection = Parts::NodeSelection::inner_lower;
  Parts::Branching branching = Parts::Branching::x_only;
  Parts::InnerLower inner_lower = Parts::InnerLower::none;
  Parts::InnerUpper inner_upper = Parts::InnerUpper::none;
  bool inherit_inner_upper = false;
  bool postpone_inner_upper = false;
  Parts::BestInnerUpper best_inner_upper = Parts::BestInnerUpper::node;
  Parts::FollowerSolve follower_solve = Parts::FollowerSolve::once;
  Parts::OuterUpper outer_upper = Parts::OuterUpper::reply;
  Parts::ResponseCuts response_cuts = Parts::ResponseCuts::affine;
  bool stationarity = true;
  bool convex_followers = true;
  bool early_cutoffs = true;
  bool shrink_boxes = false;
  /// Branch on the inner-open node only if its list outlives the bounding of the open node's children.
  bool defer_inner_open = true;
};

}  // namespace stackel
