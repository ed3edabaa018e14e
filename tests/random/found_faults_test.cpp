// Problems on which the random tests once found a fault, with their right answers.

#include <gtest/gtest.h>

#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

// The second follower answers 0 from v0 = -0.1 on, and the search visits the double just below that.
TEST(FoundFaults, ReplyJumpsWithinRounding) {
  const Result result = parse(R"(
    var v0;
    s.t. c1: v0 >= -2;
    s.t. c2: v0 <= 1;
    minimize f0: 5*v0 + 2*v1 - 5*v2 - 4*v3;
    follower level11 {
    var v1 integer;
    s.t. c4: v1 >= -1;
    s.t. c5: v1 <= 2;
    var v2;
    s.t. c6: v2 >= -2;
    s.t. c7: v2 <= 1;
    s.t. c8: 0.5*(v1)^2*(v1)^3 - 0.75*v0*v1 - exp(v2) + 0.75 = 0;
    s.t. c9: 4*v1 + 2*v2 + 4*v0 + 2.5 <= 0;
    s.t. c10: 6*v2 + 2*v0 - 1.5 <= 0;
    minimize f3:  - 0.5*log(v1 + 0.5*v0 + 3)*sin(2*v2 + 0.75)
      - 0.8*(v2 + 0.5*v1)^2*sqrt(v0 + 0.5*v2 + 4) + 2*(v0)^2*v1;
    }
    follower level17 {
    var v3 integer;
    s.t. c13: v3 >= 0;
    s.t. c14: v3 <= 1;
    s.t. c15: 4*v3 - 6*v0 - 5.5 <= 0;
    s.t. c16:  - 2*v3 - 5*v0 - 0.5 <= 0;
    minimize f12: v3 + 3*v0;
    }
  )")
                            .solve();
  ASSERT_EQ(result.status, Status::optimal) << result.message;
  EXPECT_LT(result["v0"], -0.1 - 1e-12);
  EXPECT_NEAR(result.objective.value_or(0), 2.2149, 3e-4);
}

}  // namespace
}  // namespace stackel
