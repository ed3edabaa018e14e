// Two random problems are solved as they are, without reformulations. Then they are joined into one, which is
// written so that the presolve has work, and must have the sum of their optima.

#include <gtest/gtest.h>

#include <array>
#include <cmath>

#include "random/generator.h"
#include "random/joined_model.h"
#include "random/level_search.h"
#include "random/series.h"
#include "random/spelling.h"
#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel::sample {
namespace {

struct Pairing {
  const char* name;
  Kind first;
  Kind second;
  unsigned cases;
  std::int64_t node_limit;
  std::vector<const char*> steps;  ///< words of those that the series must reach
};

constexpr std::array kRewrites = {Rewrite::none, Rewrite::bounds_as_rows, Rewrite::fixed_variables,
                                  Rewrite::redundant_rows, Rewrite::defined_objectives};

/// What a result shows of the optimum, which is infinite if there is no point.
struct Bracket {
  double lower = -kHuge;
  double upper = kHuge;
};

Bracket bracket_of(const Result& result) {
  EXPECT_NE(result.status, Status::error) << result.message;
  EXPECT_NE(result.status, Status::unbounded);
  if (result.status == Status::infeasible) return {kHuge, kHuge};
  return {result.bound.value_or(-kHuge), result.objective.value_or(kHuge)};
}

Bracket operator+(Bracket a, Bracket b) {
  if (a.lower == kHuge || b.lower == kHuge) return {kHuge, kHuge};
  return {std::min(a.lower, b.lower) == -kHuge ? -kHuge : a.lower + b.lower,
          std::max(a.upper, b.upper) == kHuge ? kHuge : a.upper + b.upper};
}

/// Points use the tolerances, so they may be a little better than a bound.
void expect_overlap(Bracket a, Bracket b) {
  EXPECT_LE(a.lower, b.upper + 1e-3 * (1 + std::abs(b.upper)));
  EXPECT_LE(b.lower, a.upper + 1e-3 * (1 + std::abs(a.upper)));
}

Bracket solved_plainly(const RandomModel& model, Options options) {
  options.reformulate = false;
  const Result result = parse(Spelling(model, Rewrite::none, 0).text()).solve(options);
  for (const std::string& step : result.reformulations)  // The methods still rewrite products.
    EXPECT_TRUE(step.find("products") != std::string::npos || step.find("price times") != std::string::npos)
        << step;
  return bracket_of(result);
}

/// The parts as `stackel check --reformulation` prints them.
Bracket solved_from_printed_parts(const Model& model, const Options& options) {
  Bracket sum{0, 0};
  for (const Model& part : reformulate(model)) sum = sum + bracket_of(parse(to_mod(part)).solve(options));
  return sum;
}

class JoinedProblems : public testing::TestWithParam<Pairing> {};

TEST_P(JoinedProblems, HaveTheSumOfTheOptima) {
  const Pairing& pairing = GetParam();
  const unsigned cases = case_count(pairing.cases);
  std::string steps;
  unsigned settled = 0;
  for (unsigned seed = first_seed(); seed < first_seed() + cases; ++seed) {
    const RandomModel first = generate(pairing.first, 2 * seed);
    const RandomModel second = generate(pairing.second, 2 * seed + 1);
    const RandomModel whole =
        joined(first, second, {.share_blocks = seed % 2 == 0, .link_leaders = seed % 3 == 0});
    const Spelling spelling(whole, kRewrites[seed % kRewrites.size()], seed);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + spelling.text());
    Options options{.time_limit = 10, .node_limit = pairing.node_limit, .threads = seed % 4 == 1 ? 2 : 1};
    options.threads_after = 0;
    const Bracket expected = solved_plainly(first, options) + solved_plainly(second, options);
    const Model model = parse(spelling.text());
    if (seed % 7 == 0) expect_overlap(solved_from_printed_parts(model, options), expected);
    options.node_limit *= 2;
    const Result result = model.solve(options);
    expect_overlap(bracket_of(result), expected);
    if (result.objective) {
      EXPECT_NEAR(*result.objective, whole.leader.objective.at(spelling.original_point(result)),
                  1e-5 * (1 + std::abs(*result.objective)));
    }
    settled += static_cast<unsigned>(result.status != Status::limit);
    for (const std::string& step : result.reformulations) steps += step;
  }
  std::printf("%s: %u of %u settled\n", pairing.name, settled, cases);
  if (cases < pairing.cases) return;
  EXPECT_GE(settled, 0.6 * cases);
  for (const char* words :
       {"bounds:", "fixed values", "imply", "parallel", "definitions", "independent parts"})
    EXPECT_NE(steps.find(words), std::string::npos) << words;
  for (const char* words : pairing.steps) EXPECT_NE(steps.find(words), std::string::npos) << words;
}

std::vector<Pairing> pairings() {
  using enum Kind;
  return {
      {"single_level", nonconvex, miqp, 60, 2000, {}},
      {"convex_followers", convex_follower, convex_follower, 60, 200, {"pieces", "Moved to the leader"}},
      {"integer_followers", integer_follower, integer_follower, 60, 200, {"pieces"}},
      {"unlike_followers", nonlinear_bilevel, integer_follower, 20, 60, {"pieces"}},
      {"follower_and_none", several_followers, milp, 20, 100, {}},
      {"scenarios", forall, forall_where, 30, 15, {}},
      {"recourse", forall_exists, forall_exists, 15, 12, {"pieces"}},
  };
}

void PrintTo(const Pairing& pairing, std::ostream* out) {
  *out << pairing.name;
}  // NOLINT: named by GoogleTest

INSTANTIATE_TEST_SUITE_P(, JoinedProblems, testing::ValuesIn(pairings()), testing::PrintToStringParamName());

}  // namespace
}  // namespace stackel::sample
