#pragma once

#include <memory>

#include "reformulate/restatement.h"

namespace stackel {

/// A bilevel model whose leader works against its convex followers, as a single-level one; or null.
std::unique_ptr<Restatement> restate_zero_sum(const ModelData& model, Budget& budget);

}  // namespace stackel
