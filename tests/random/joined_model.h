#pragma once

#include "random/random_model.h"

namespace stackel::sample {

/// How two models are made into one.
struct Joint {
  bool share_blocks = false;  ///< their first followers become one, and so do scenario sets that are boxes
  bool link_leaders = false;  ///< rows that never bind keep the leaders from being solved alone
};

/// A model whose optimum is the sum of those of the two.
RandomModel joined(RandomModel first, RandomModel second, Joint joint);

}  // namespace stackel::sample
