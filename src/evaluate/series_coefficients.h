#pragma once

#include <span>

#include "evaluate/interval.h"

namespace stackel {

/// Encloses a smooth unary operation's Taylor coefficients, the kth derivative over k factorial, around every
/// point of `at`. False unless it is defined and smooth throughout, with bounded coefficients.
bool enclose_series(Op op, double exponent, Interval at, std::span<Interval> coefficients);

}  // namespace stackel
