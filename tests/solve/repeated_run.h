#pragma once

#include <gtest/gtest.h>

#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {

/// Two runs agree in all that does not follow the clock. An explanation of infeasibility does follow it,
/// since it has a time limit of its own.
inline void expect_same_run(const Result& first, Result second) {
  second.seconds = first.seconds;
  if (first.status == Status::infeasible) second.message = first.message;
  EXPECT_EQ(to_json(first), to_json(second));
}

}  // namespace stackel
