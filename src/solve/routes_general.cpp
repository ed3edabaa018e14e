#include <fmt/core.h>

#include "single_level/solve_globally.h"
#include "solve/route.h"

namespace stackel {
namespace {

std::optional<std::string> unless_single_level(const ModelData& model, const Options& /*options*/) {
  if (model.blocks.size() == 1) return std::nullopt;
  return fmt::format("it is for single-level problems, and the model has the block '{}'",
                     model.blocks[1].name);
}

Outcome run_spatial(const ModelData& model, const Options& options, Budget& budget) {
  return solve_globally(high_point_problem(model), top_level_query(options), budget);
}

}  // namespace

std::vector<Route> general_routes() {
  return {
      {Method::spatial, 1, "there is one level, and it is not a provably convex nonlinear problem",
       unless_single_level, run_spatial},
  };
}

}  // namespace stackel
