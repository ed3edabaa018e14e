#pragma once

#include "lower_level/convex/kkt_system.h"

namespace stackel {

/// Rewrites the products in the leader's objective and rows by the identities that hold at KKT points,
/// wherever that leaves a formula linear or convex, apart from products with a switch and curves of the
/// followers' variables. Returns the names of those formulas.
std::vector<std::string> cancel_price_products(KktSystem& system, Budget& budget);

/// The sum of a follower's multipliers times their slacks, with the products of multipliers and its own
/// variables taken out. It is zero at KKT points. This is strong duality. kNoNode unless the conditions are
/// linear.
NodeId duality_gap(KktSystem& system, const KktFollower& follower);

/// The pairs imply that the gap is zero, but only once they are decided. So a point has to meet that only
/// roughly.
inline constexpr double kDualityAllowance = 1e-7;

}  // namespace stackel
