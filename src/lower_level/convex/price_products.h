#pragma once

#include "lower_level/convex/kkt_system.h"

namespace stackel {

/// Rewrites the products in the leader's objective and rows by the identities that hold at KKT points,
/// wherever that leaves a formula linear or convex, apart from products with a switch and curves of the
/// followers' variables. Returns the names of those formulas.
std::vector<std::string> cancel_price_products(KktSystem& system, Budget& budget);

/// For each follower whose conditions are linear: the sum of its multipliers times their slacks, with the
/// products of multipliers and its own variables taken out. It is zero at KKT points. This is strong duality.
std::vector<NodeId> duality_gaps(KktSystem& system);

}  // namespace stackel
