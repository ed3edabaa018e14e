#include "subsolvers/general_cuts.h"

#include <gtest/gtest.h>

#include <csignal>
#include <random>

#include "single_level/milp/milp.h"

namespace stackel {
namespace {

auto interrupt_handler() {
  struct sigaction action {};
  sigaction(SIGINT, nullptr, &action);
  return action.sa_handler;
}

TEST(GeneralCuts, LeaveTheHandlerOfInterruptsAlone) {
  std::mt19937 engine(1);
  std::uniform_int_distribution weight(10, 99);
  Milp milp;
  for (int j = 0; j < 24; ++j) milp.add_column(0, 1, -weight(engine) - 100, true);
  for (int i = 0; i < 5; ++i) {
    Cut row;
    for (int j = 0; j < 24; ++j) row.add(j, weight(engine));
    milp.rows.add(row.columns, row.values, -kInfinity, 800);
  }
  const auto own = interrupt_handler();
  int swapped = 0;
  const GeneralCuts found = find_general_cuts(milp, milp.integer, milp.rows.size(), [&] {
    swapped += interrupt_handler() != own ? 1 : 0;
    return false;
  });
  EXPECT_GT(found.rows.size(), 0);
  EXPECT_EQ(swapped, 0);
}

}  // namespace
}  // namespace stackel
