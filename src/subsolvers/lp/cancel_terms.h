#pragma once

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "model/monomials.h"
#include "search/budget.h"

namespace stackel {

/// Adds multiples of the identities to `target`, such that none of the monomials that `must_cancel` accepts
/// is left beyond rounding. Returns the multiples; if there are none, the target stays as it was.
std::optional<std::vector<double>> cancel_terms(Monomials& target, std::span<const Monomials> identities,
                                                const std::function<bool(Monomial)>& must_cancel,
                                                Budget& budget);

}  // namespace stackel
