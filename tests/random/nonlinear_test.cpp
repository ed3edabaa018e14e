#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>

#include "random/random_model.h"
#include "stackel/io.h"
#include "stackel/solve.h"

// STACKEL_RANDOM_CASES sets the number of problems in each class, and STACKEL_RANDOM_SEED the first seed.

namespace stackel {
namespace {

using Kind = RandomModel::Kind;
using Rewrite = RandomModel::Rewrite;

unsigned setting(const char* name, unsigned fallback) {
  const char* text = std::getenv(name);
  return text == nullptr ? fallback : static_cast<unsigned>(std::strtoul(text, nullptr, 10));
}

/// What a run claims about the minimised objective: the optimum lies between the two.
struct Claim {
  double bound = -infinity;
  double objective = infinity;
  bool proved = false;
};

Claim check_run(const RandomModel& model, Kind kind, Rewrite rewrite, Method method) {
  const std::string text = model.text(rewrite);
  SCOPED_TRACE(std::string(to_string(method)) + "\n" + text);
  const std::int64_t nodes = kind == Kind::single_level ? 2000 : (kind == Kind::bilevel ? 60 : 12);
  const Result result = parse(text).solve({.method = method, .node_limit = nodes});
  EXPECT_NE(result.status, Status::error) << result.message;
  EXPECT_NE(result.status, Status::unbounded);
  const double sign = rewrite == Rewrite::maximise ? -1 : 1;
  Claim claim{.proved = result.status != Status::limit};
  if (result.bound) claim.bound = sign * *result.bound;
  if (result.status == Status::infeasible) claim.bound = infinity;
  if (result.objective) {
    // A scaled row's tolerance means something else, so only such a run's bound is compared.
    if (rewrite != Rewrite::scaled_down) claim.objective = sign * *result.objective;
    const double shift = rewrite == Rewrite::shifted ? 5 : 0;
    EXPECT_FALSE(model.refutes(result["x"] - shift, kind <= Kind::bilevel ? result["y"] - shift : 0));
  }
  return claim;
}

void check_class(Kind kind, const std::vector<Method>& methods) {
  const unsigned first = setting("STACKEL_RANDOM_SEED", 0);
  const unsigned cases = setting("STACKEL_RANDOM_CASES", 60);
  unsigned proved = 0;
  for (unsigned seed = first; seed < first + cases; ++seed) {
    SCOPED_TRACE(seed);
    const RandomModel model(kind, seed);
    const auto rewrite = static_cast<Rewrite>(1 + seed % (static_cast<int>(Rewrite::count) - 1));
    const Claim plain = check_run(model, kind, Rewrite::none, methods[0]);
    const Claim other = check_run(model, kind, rewrite, methods[seed / 6 % methods.size()]);
    const double sampled = model.sampled_optimum().value_or(infinity);
    const double best = std::min({sampled, plain.objective, other.objective});
    const double bound = std::max(plain.bound, other.bound);
    EXPECT_LE(bound, best + 1e-4 * (1 + std::abs(best)))
        << "sampled " << sampled << ", plain " << plain.bound << " to " << plain.objective << "\n"
        << model.text(rewrite);
    proved += static_cast<unsigned>(plain.proved);
  }
  EXPECT_GE(proved, 0.9 * cases);
  std::printf("%u of %u proved\n", proved, cases);
}

TEST(RandomProblems, SingleLevel) { check_class(Kind::single_level, {Method::spatial, Method::automatic}); }

TEST(RandomProblems, Bilevel) {
  check_class(Kind::bilevel,
              {Method::sandwich, Method::automatic, Method::sandwich_2020, Method::sandwich_2014});
}

TEST(RandomProblems, SemiInfinite) { check_class(Kind::semi_infinite, {Method::hybrid}); }

TEST(RandomProblems, WithRecourse) { check_class(Kind::with_recourse, {Method::hybrid}); }

}  // namespace
}  // namespace stackel
