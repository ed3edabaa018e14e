// With `Options::eager` small problems reach every late mechanism, and their answers agree with those found
// without it. STACKEL_SEEDS multiplies the number of problems.

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>

#include "random/generator.h"
#include "random/spelling.h"
#include "solve/plan.h"
#include "stackel/error.h"
#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel::sample {
namespace {

struct Series {
  const char* name;
  Kind kind;
  Method method;
  unsigned cases;
  std::int64_t node_limit;
  std::vector<Late> reaches;
};

/// A mechanism counts only if the method's own search reaches it, and not just the check of its answer.
void count_reached(const Model& model, const Options& options, std::vector<int>& counts) {
  Budget budget(options);
  choose_route(model.data(), options, budget).run(model.data(), options, budget);
  for (std::size_t k = 0; k < kLateMechanisms; ++k)
    counts[k] += budget.has_reached(static_cast<Late>(k)) ? 1 : 0;
}

/// The problems minimise. Points use the tolerances, so they may be a little better than a valid bound.
void expect_no_refutation(const Result& claim, const Result& other) {
  EXPECT_NE(claim.status, Status::error) << claim.message;
  if (!other.objective) return;
  EXPECT_NE(claim.status, Status::infeasible);
  EXPECT_LE(claim.bound.value_or(-infinity), *other.objective + 1e-3 * (1 + std::abs(*other.objective)));
}

std::vector<Series> all_series() {
  using enum Late;
  return {
      {"milp",
       Kind::milp,
       Method::spatial,
       200,
       2000,
       {restart, dive, sleeping_rows, sparse_lp, milp_library, lanes}},
      {"miqp", Kind::miqp, Method::lp_nlp, 30, 2000, {restart, forgetting_cuts, lanes}},
      {"convex", Kind::convex, Method::oa, 20, 2000, {restart, sparse_lp, sparse_nlp}},
      {"nonconvex",
       Kind::nonconvex,
       Method::spatial,
       60,
       100,
       {spatial_depth_first, optimised_bounds, sleeping_rows, sparse_lp, sparse_nlp, lanes}},
      {"branch_cut",
       Kind::integer_follower,
       Method::branch_cut,
       400,
       500,
       {restart, forgetting_cuts, sparse_lp, emptying_caches, milp_library, leader_search, lanes}},
      {"kkt",
       Kind::convex_follower,
       Method::kkt,
       400,
       500,
       {restart, linear_depth_first, branching_on_links, lanes}},
      {"penalty", Kind::convex_follower, Method::penalty, 100, 500, {dive, sparse_lp, lanes}},
      {"sandwich", Kind::mixed_integer_bilevel, Method::sandwich, 12, 20, {optimised_bounds, lanes}},
      {"linear_sandwich",
       Kind::integer_follower,
       Method::sandwich,
       60,
       20,
       {convex_hand_over, emptying_caches}},
      {"forall", Kind::forall, Method::hybrid, 12, 8, {following_cuts}},
      {"forall_exists", Kind::forall_exists, Method::hybrid, 24, 8, {block_contraction, lanes}},
  };
}

class EagerRuns : public testing::TestWithParam<Series> {};

TEST_P(EagerRuns, ReachTheLateMechanismsAndAgreeWithUsualRuns) {
  const Series& series = GetParam();
  const char* factor = std::getenv("STACKEL_SEEDS");
  std::vector<int> counts(kLateMechanisms);
  for (unsigned seed = 0; seed < series.cases * (factor != nullptr ? std::atoi(factor) : 1); ++seed) {
    const RandomModel generated = generate(series.kind, seed);
    const std::string text = Spelling(generated, Rewrite::none, seed).text();
    SCOPED_TRACE(text);
    const Model model = parse(text);
    Options options{.method = series.method, .time_limit = 10, .node_limit = series.node_limit, .threads = 2};
    try {
      const Result usual = model.solve(options);
      options.eager = true;
      const Result eager = model.solve(options);
      expect_no_refutation(eager, usual);
      expect_no_refutation(usual, eager);
      count_reached(model, options, counts);
    } catch (const InputError&) {  // The method does not take this problem.
    }
  }
  for (const Late mechanism : series.reaches)
    EXPECT_GT(counts[static_cast<int>(mechanism)], 0) << "mechanism " << static_cast<int>(mechanism);
}

void PrintTo(const Series& series, std::ostream* out) { *out << series.name; }  // NOLINT: named by GoogleTest

INSTANTIATE_TEST_SUITE_P(, EagerRuns, testing::ValuesIn(all_series()), testing::PrintToStringParamName());

TEST(EagerSeries, CoverEveryLateMechanism) {
  for (std::size_t k = 0; k < kLateMechanisms; ++k) {
    const auto reaches = [&](const Series& series) {
      return std::ranges::count(series.reaches, static_cast<Late>(k)) > 0;
    };
    EXPECT_TRUE(std::ranges::any_of(all_series(), reaches)) << "mechanism " << k;
  }
}

}  // namespace
}  // namespace stackel::sample
