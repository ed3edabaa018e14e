#pragma once

#include "reformulate/lowering.h"

namespace stackel {

/// A quick test that `make_replies_explicit` may apply: there are many followers, and nothing else is nested.
bool has_crowd(const ModelData& model);

/// Replaces all followers by the formulas of their replies, if each has one and the leader then has few
/// variables to search. Returns whether it did.
bool make_replies_explicit(Lowering& lowering);

}  // namespace stackel
