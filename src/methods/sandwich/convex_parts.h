#pragma once

#include <memory>

#include "lower_level/convex/private_prices.h"

namespace stackel {

/// The KKT conditions of the followers that are convex once their integers are chosen, with price times
/// quantity rewritten. They leave only the integers and the other followers to be searched.
struct ConvexParts {
  /// Null if there are none worth it, or nothing else.
  static std::unique_ptr<ConvexParts> of(const ModelData& model, Budget& budget);

  /// Its problem has the rows of all levels.
  std::unique_ptr<KktSystem> system;
  std::vector<char> has_conditions;  ///< by block
  std::vector<char> is_exact;        ///< by block: it has no integers, so the conditions say all
  std::unique_ptr<PrivatePrices> prices;
};

}  // namespace stackel
