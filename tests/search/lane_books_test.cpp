#include "search/lane_books.h"

#include <gtest/gtest.h>

#include "search/thread_ranks.h"
#include "stackel/options.h"

namespace stackel {
namespace {

class WarmLanes : public testing::Test {
 protected:
  static constexpr int kLanes = 8;
  static constexpr std::int64_t kMany = 1'000'000;

  LaneEffort open(int lane, std::int64_t lent, std::int64_t pool) {
    return books_.open_job(lane, {0, lent}, pool, kMany, 1e10);
  }

  /// A job whose nodes all close at once.
  void run_dry(int lane, std::int64_t lent) {
    open(lane, lent, kMany);
    books_.close_job(lane, {}, {lent, 1});
  }

  Options options_{.threads = 1};
  Budget budget_{options_};
  ThreadRanks ranks_{kLanes};
  LaneBooks books_{LaneKind::warm, budget_, ranks_.first(), {100, 1e8}};
};

TEST_F(WarmLanes, ALaneThatRunsDryGetsMoreNextTime) {
  std::int64_t lent = 1;
  for (const std::int64_t expected : {3, 7, 15}) {
    run_dry(1, lent);
    lent = books_.nodes_to_lend(1, 30, kMany);
    EXPECT_EQ(lent, expected);
  }
}

TEST_F(WarmLanes, ABusyLaneComesBackSoonWithNodesForTheHungry) {
  const double usual = open(0, 1, kMany).work;
  books_.close_job(0, {0, 1000}, {1, usual});
  for (int lane = 1; lane < kLanes; ++lane) {
    for (const std::int64_t lent : {1, 3, 7}) run_dry(lane, lent);
  }
  const std::int64_t pool = 2L * kLanes;
  EXPECT_LT(open(0, 0, pool).work, usual / 10);
  const Spare spare = books_.nodes_to_spare(0, pool);
  EXPECT_GE(spare.wanted_of(1000) + pool, 15 * (kLanes - 1));
  EXPECT_EQ(spare.wanted_of(10), 5);
}

}  // namespace
}  // namespace stackel
