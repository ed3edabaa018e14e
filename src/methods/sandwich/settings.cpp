#include "methods/sandwich/settings.h"

#include "stackel/error.h"

namespace stackel {
namespace {

using Parts = SandwichOptions;

/// The default column of the 2020 paper's Table 1.
void use_2020(SandwichSettings& settings) {
  settings.branching = Parts::Branching::yx;
  settings.inner_lower = Parts::InnerLower::exact;
  settings.inner_upper = Parts::InnerUpper::kkt;
  settings.outer_upper = Parts::OuterUpper::whole;
  settings.response_cuts = Parts::ResponseCuts::none;
  settings.convex_followers = settings.early_cutoffs = false;
}

/// Algorithm 1 of the 2014 paper.
void use_2014(SandwichSettings& settings) {
  use_2020(settings);
  settings.inner_lower = Parts::InnerLower::relaxed;
  settings.inner_upper = Parts::InnerUpper::robust;
  settings.best_inner_upper = Parts::BestInnerUpper::list;
  settings.follower_solve = Parts::FollowerSolve::exact_per_node;
  settings.outer_upper = Parts::OuterUpper::node;
  settings.defer_inner_open = false;
}

}  // namespace

SandwichSettings::SandwichSettings(const Options& options) {
  if (options.method == Method::sandwich_2020) use_2020(*this);
  if (options.method == Method::sandwich_2014) use_2014(*this);
  const Parts& chosen = options.sandwich;
  list_selection = chosen.list_selection.value_or(list_selection);
  node_selection = chosen.node_selection.value_or(node_selection);
  branching = chosen.branching.value_or(branching);
  inner_lower = chosen.inner_lower.value_or(inner_lower);
  inner_upper = chosen.inner_upper.value_or(inner_upper);
  inherit_inner_upper = chosen.inherit_inner_upper.value_or(inherit_inner_upper);
  postpone_inner_upper = chosen.postpone_inner_upper.value_or(postpone_inner_upper);
  best_inner_upper = chosen.best_inner_upper.value_or(best_inner_upper);
  follower_solve = chosen.follower_solve.value_or(follower_solve);
  outer_upper = chosen.outer_upper.value_or(outer_upper);
  response_cuts = chosen.response_cuts.value_or(response_cuts);
  stationarity = chosen.stationarity.value_or(stationarity);
  convex_followers = chosen.convex_followers.value_or(convex_followers);
  early_cutoffs = chosen.early_cutoffs.value_or(early_cutoffs);
  shrink_boxes = chosen.shrink_boxes.value_or(shrink_boxes);
  if (inner_upper == Parts::InnerUpper::none && response_cuts == Parts::ResponseCuts::none) {
    throw InputError(
        "with inner-upper none and response-cuts none, nothing enforces the follower's optimality; "
        "choose at least one of them");
  }
}

bool SandwichSettings::merges_followers() const {
  return inner_lower != Parts::InnerLower::none || inner_upper != Parts::InnerUpper::none ||
         follower_solve != Parts::FollowerSolve::once;
}

bool SandwichSettings::separates_convex_parts() const {
  return stationarity && convex_followers && !merges_followers() && !shrink_boxes &&
         outer_upper == Parts::OuterUpper::reply && branching == Parts::Branching::x_only;
}

}  // namespace stackel
