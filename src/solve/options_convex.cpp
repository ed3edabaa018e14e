#include "solve/option_table.h"

namespace stackel {

std::vector<OptionGroup> convex_options() {
  return {{"Outer approximation",
           {choice_option("oa-nlp", STACKEL_FIELD(outer_approx.nlp_solver), {"auto", "local", "cuts"},
                          "what solves the problem with fixed integers: SLSQP or Ipopt, or cutting planes"),
            flag_option("oa-active-only", STACKEL_FIELD(outer_approx.active_only),
                        "give the master only the strongly active linearisations"),
            flag_option("oa-fractional-cuts", STACKEL_FIELD(outer_approx.fractional_cuts),
                        "linearise at fractional nodes too"),
            flag_option("oa-general-cuts", STACKEL_FIELD(outer_approx.general_cuts),
                        "add general cuts to a long search"),
            flag_option("oa-presolve", STACKEL_FIELD(outer_approx.presolve),
                        "probe, shrink big-M coefficients and find perspective cuts")}}};
}

}  // namespace stackel
