#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/model_data.h"
#include "search/budget.h"
#include "stackel/options.h"

namespace stackel {

/// A way to solve models. The model it is given is validated and scaled, with --relax-follower applied, and
/// its outcome is verified before the user sees it.
struct Route {
  Method method;
  /// Among the routes that accept a model, `auto` takes the highest; 0 for never. The general methods have 1.
  int priority;
  /// Why `auto` takes it, as in "every function is linear and the follower has integer variables".
  const char* reason;
  /// Why the method cannot take this model, in the model's own names; nothing if it can. It may refuse for
  /// lack of time.
  std::optional<std::string> (*refusal)(const ModelData& model, const Options& options, Budget& budget);
  /// `options.method` is this route's method, never `automatic`.
  Outcome (*run)(const ModelData& model, const Options& options, Budget& budget);
  /// The outcome's `steps`, without solving. Null if the method has none.
  std::vector<std::string> (*steps)(const ModelData& model, Budget& budget) = nullptr;
};

/// Branch-and-Sandwich seldom finishes on more variables than this.
inline constexpr std::size_t kMostVariablesForTheGeneralMethod = 40;

/// Lets another method go on where the first has stalled, and keeps the best of both.
Outcome taken_over(Outcome first, Outcome (*second)(const ModelData&, const Options&, Budget&),
                   const char* remark, const ModelData& model, const Options& options, Budget& budget);

/// The refusal of every method for single-level problems.
std::optional<std::string> unless_single_level(const ModelData& model, const Options& options,
                                               Budget& budget);

std::vector<Route> general_routes();
std::vector<Route> linear_routes();
std::vector<Route> convex_routes();

}  // namespace stackel
