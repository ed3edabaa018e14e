#pragma once

#include <optional>
#include <vector>

#include "analyse/linear_level.h"
#include "search/budget.h"

namespace stackel {

/// A formula of the leader as `rest` plus multiples of the followers' objectives, wherever their rows hold.
struct ValueMultiples {
  std::vector<double> multiples;  ///< by follower
  NodeId rest;                    ///< holds no variable of a follower
};

/// Nothing if the formula sees the followers in any other way. With `use_equalities`, sums that the
/// followers' equalities make equal count as equal, at the cost of an LP.
std::optional<ValueMultiples> as_value_multiples(ModelData& model, NodeId formula,
                                                 std::span<const LinearLevel> followers, bool use_equalities,
                                                 Budget& budget);

}  // namespace stackel
