#pragma once

#include "random/random_model.h"

namespace stackel::sample {

enum class Kind {
  nonconvex,
  convex,
  milp,
  miqp,
  nonlinear_bilevel,
  mixed_integer_bilevel,
  convex_follower,
  integer_follower,
  several_followers,
  forall,
  forall_where,
  forall_exists,
};

RandomModel generate(Kind kind, unsigned seed);

}  // namespace stackel::sample
