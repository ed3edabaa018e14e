#include "solve/option_table.h"

namespace stackel {
namespace {

OptionGroup sandwich_group() {
  return {
      "Branch-and-Sandwich",
      {choice_option("list-selection", STACKEL_FIELD(sandwich.list_selection), {"bound", "level"},
                     "take the list of the open node with the lowest outer bound, or the lowest level"),
       choice_option("node-selection", STACKEL_FIELD(sandwich.node_selection), {"inner-lower", "inner-upper"},
                     "the bound that breaks ties between that list's nodes of lowest level"),
       choice_option("branching", STACKEL_FIELD(sandwich.branching), {"xy", "yx", "x"},
                     "which level wins a tie for the widest range; x never branches on the follower"),
       choice_option("inner-lower", STACKEL_FIELD(sandwich.inner_lower), {"none", "exact", "relaxed"},
                     "the lower bound on the follower's objective in a node"),
       choice_option("inner-upper", STACKEL_FIELD(sandwich.inner_upper), {"none", "max-min", "kkt", "robust"},
                     "the upper bound on the follower's optimum in a node"),
       flag_option("inherit-inner-upper", STACKEL_FIELD(sandwich.inherit_inner_upper),
                   "keep the parent's inner upper bound after branching on the follower"),
       flag_option("postpone-inner-upper", STACKEL_FIELD(sandwich.postpone_inner_upper),
                   "compute inner upper bounds only once a list has split"),
       choice_option("best-inner-upper", STACKEL_FIELD(sandwich.best_inner_upper), {"list", "node"},
                     "take the best inner upper bound over a whole list, or over a node's own sublists"),
       choice_option("follower-solve", STACKEL_FIELD(sandwich.follower_solve),
                     {"relaxed-per-node", "exact-per-node", "once"},
                     "how the follower is solved at a leader's choice"),
       choice_option("outer-upper", STACKEL_FIELD(sandwich.outer_upper), {"node", "whole", "reply"},
                     "seek the leader's best reply in one node, everywhere, or only among those at hand"),
       choice_option("response-cuts", STACKEL_FIELD(sandwich.response_cuts), {"none", "constant", "affine"},
                     "cuts from the follower's earlier replies"),
       flag_option("stationarity", STACKEL_FIELD(sandwich.stationarity),
                   "add the follower's KKT or Fritz John conditions to the outer lower bound"),
       flag_option("convex-followers", STACKEL_FIELD(sandwich.convex_followers),
                   "bound a provably convex follower by its tangents instead of searching"),
       flag_option("early-cutoffs", STACKEL_FIELD(sandwich.early_cutoffs),
                   "stop each subproblem once the tree's question is answered"),
       flag_option("shrink-boxes", STACKEL_FIELD(sandwich.shrink_boxes),
                   "tighten a node's box over the outer relaxation before branching")}};
}

OptionGroup hybrid_group() {
  return {"Semi-infinite problems",
          {number_option("restriction", STACKEL_FIELD(hybrid.restriction), 1e-12, 1e12,
                         "the first margin asked of the constraints in upper bounding"),
           number_option("restriction-factor", STACKEL_FIELD(hybrid.restriction_factor), 1.01, 1e6,
                         "what that margin is divided by"),
           number_option("restriction-retries", STACKEL_FIELD(hybrid.restriction_retries), 0, 1e6,
                         "scenarios that one restriction step may add before it gives up"),
           number_option("subproblem-gap", STACKEL_FIELD(hybrid.subproblem_gap), 1e-6, 0.49,
                         "the gap of the discretised problems, as a share of the run's"),
           number_option("scenario-gap", STACKEL_FIELD(hybrid.scenario_gap), 1e-6, 0.9,
                         "the relative gap to which the worst scenario is sought"),
           flag_option("local-scenario-search", STACKEL_FIELD(hybrid.local_scenario_search),
                       "try a local search for a violated scenario before the global one")}};
}

}  // namespace

std::vector<OptionGroup> nested_options() { return {sandwich_group(), hybrid_group()}; }

}  // namespace stackel
