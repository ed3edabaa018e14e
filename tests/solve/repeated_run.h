#pragma once

#include <gtest/gtest.h>

#include <algorithm>

#include "solve/explain.h"
#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {

/// Two runs agree in all but their times. An explanation of infeasibility has a time limit of its own, so its
/// wording may differ if a run was long enough to meet that.
inline void expect_same_run(const Result& first, Result second) {
  if (first.status == Status::infeasible && std::max(first.seconds, second.seconds) >= kLeastExplaining)
    second.message = first.message;
  second.seconds = first.seconds;
  EXPECT_EQ(to_json(first), to_json(second));
}

}  // namespace stackel
