// Interdiction and pricing games, against an enumeration of the leader's choices. With a choice written in as
// numbers, no product is left, and nothing is reformulated.

#include <gtest/gtest.h>

#include <cmath>

#include "random/game_text.h"
#include "random/series.h"
#include "stackel/stackel.h"

namespace stackel::sample {
namespace {

double best_whole_choice(const Game& game) {
  double best = infinity;
  std::vector<int> choice(game.choices, game.least);
  for (std::size_t digit = 0; digit < choice.size();) {
    const Result result = parse(game.text_at(choice))
                              .solve({.abs_gap = 1e-7, .rel_gap = 0, .threads = 1, .reformulate = false});
    EXPECT_TRUE(result.status == Status::optimal || result.status == Status::infeasible)
        << game.text_at(choice) << result.message;
    best = std::min(best, result.objective.value_or(infinity));
    for (digit = 0; digit < choice.size() && ++choice[digit] > game.most; ++digit) choice[digit] = game.least;
  }
  return best;
}

/// Returns the reformulations, or "limit".
std::string expect_agreement(const Game& game, double best, Options options) {
  options.node_limit = 300;
  options.time_limit = 10;
  const Result result = parse(game.text()).solve(options);
  EXPECT_NE(result.status, Status::error) << result.message;
  EXPECT_NE(result.status, Status::unbounded);
  const double margin = 1e-5 * (1 + std::abs(result.objective.value_or(0)));
  EXPECT_LE(result.status == Status::infeasible ? infinity : result.bound.value_or(-infinity), best + margin);
  if (game.is_whole) {
    EXPECT_GE(result.objective.value_or(infinity), best - margin);
  }
  std::string steps = result.status == Status::limit ? "limit" : "";
  for (const std::string& step : result.reformulations) steps += step;
  return steps;
}

void run_series(Game (*generate)(unsigned), unsigned usual, const std::vector<const char*>& wanted) {
  const unsigned cases = case_count(usual);
  std::vector<int> counts(wanted.size());
  unsigned unsettled = 0;
  for (unsigned seed = first_seed(); seed < first_seed() + cases; ++seed) {
    const Game game = generate(seed);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + game.text());
    const double best = best_whole_choice(game);
    std::string steps = expect_agreement(game, best, {.threads = 1, .eager = seed % 3 == 0});
    unsettled += static_cast<unsigned>(steps.starts_with("limit"));
    try {
      steps += expect_agreement(game, best,
                                {.method = seed % 4 == 0 ? Method::penalty : Method::kkt,
                                 .threads = 1,
                                 .eager = seed % 2 == 1,
                                 .reformulate = seed % 5 != 0});
    } catch (const InputError&) {  // the follower has integers that matter
      steps += "refused";
    }
    for (std::size_t k = 0; k < wanted.size(); ++k)
      counts[k] += static_cast<int>(steps.find(wanted[k]) != std::string::npos);
  }
  std::printf("%u games, %u unsettled", cases, unsettled);
  for (std::size_t k = 0; k < wanted.size(); ++k) std::printf(", %d with '%s'", counts[k], wanted[k]);
  std::printf("\n");
  if (cases < usual) return;
  EXPECT_LE(unsettled, cases / 10);
  for (std::size_t k = 0; k < wanted.size(); ++k) EXPECT_GE(counts[k], cases / 20) << wanted[k];
}

TEST(RandomGames, OfInterdictionAgreeWithEnumeration) {
  run_series(interdiction_game, 400, {"its dual", "binaries"});
}

TEST(RandomGames, OfPricingAgreeWithEnumeration) {
  run_series(pricing_game, 200, {"price times quantity", "binaries"});
}

}  // namespace
}  // namespace stackel::sample
