#pragma once

#include <vector>

#include "lower_level/convex/kkt_system.h"

namespace stackel {

/// A variable of the leader that occurs only as a term of one stationarity row is whatever that row makes it,
/// as a price is the marginal utility. So it can leave the problem, and its bounds become the row's. A
/// relaxation then raises a multiplier only where those bounds call for it, and has few pairs to branch on.
class PrivatePrices {
 public:
  /// Fixes each such variable of the system at zero, unless it is in the formulas `elsewhere`.
  PrivatePrices(const ModelData& model, KktSystem& system, std::span<const NodeId> elsewhere = {});

  /// Turns a point or a box of the system as it was into one of what is left, and a point back.
  template <class Value>
  void remove(std::vector<Value>& values, Value zero) const {
    if (values.empty()) return;
    for (const Price& price : prices_) values[price.unknown.index] = zero;
  }
  void restore(std::vector<double>& point) const;

 private:
  struct Price {
    Unknown unknown;
    NodeId row;
    double coefficient;
  };

  const Graph& graph_;
  std::vector<Price> prices_;
};

}  // namespace stackel
