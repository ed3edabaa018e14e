#include "solve/option_table.h"

namespace stackel {

std::vector<OptionGroup> linear_options() {
  return {
      {"Penalty branch-and-bound",
       {choice_option("penalty-trees", STACKEL_FIELD(penalty.trees), {"single", "multi"},
                      "raise the penalties within one tree, or start a new tree each time"),
        choice_option("penalise", STACKEL_FIELD(penalty.penalise), {"both", "complementarity"},
                      "penalise integrality too, or leave it to a MILP in each node"),
        number_option("penalty-alpha", STACKEL_FIELD(penalty.alpha), 1e-6, 1e9,
                      "the first penalty on integrality"),
        number_option("penalty-beta", STACKEL_FIELD(penalty.beta), 1e-6, 1e9,
                      "the first penalty on complementarity"),
        number_option("penalty-factor", STACKEL_FIELD(penalty.factor), 1.1, 1e9,
                      "the factor by which the penalties grow"),
        number_option("penalty-tau", STACKEL_FIELD(penalty.tau), 0, kInfinity,
                      "a new tree looks for points up to this much above the incumbent"),
        number_option("penalty-tol", STACKEL_FIELD(penalty.tolerance), 0, kInfinity,
                      "a point that violates less is made exactly feasible")}},
      {"Branch-and-cut for integer followers",
       {flag_option("solution-cuts", STACKEL_FIELD(branch_cut.solution_cuts),
                    "cut with the follower's better replies"),
        flag_option("direction-cuts", STACKEL_FIELD(branch_cut.direction_cuts),
                    "cut with steps that improve the follower's objective"),
        flag_option("no-good-cuts", STACKEL_FIELD(branch_cut.no_good_cuts),
                    "exclude settled choices of binary linking variables"),
        flag_option("interdiction-cuts", STACKEL_FIELD(branch_cut.interdiction_cuts),
                    "use the cuts for leaders who only block items"),
        flag_option("general-cuts", STACKEL_FIELD(branch_cut.general_cuts),
                    "use general cuts once a search proves long")}},
  };
}

}  // namespace stackel
