// Bilevel models with products on both levels, against enumeration. STACKEL_SEEDS multiplies their number.

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <random>

#include "stackel/error.h"
#include "stackel/io.h"
#include "stackel/solve.h"

namespace stackel {
namespace {

constexpr int kNoValue = 1 << 30;

// The leader's two variables, and then the follower's two.
using Choice = std::array<int, 4>;

struct ProductSum {
  // Each is a coefficient and two variables, of which the second may be -1.
  std::vector<std::array<int, 3>> terms;

  int at(const Choice& values) const {
    int sum = 0;
    for (const auto& [factor, first, second] : terms)
      sum += factor * values[first] * (second < 0 ? 1 : values[second]);
    return sum;
  }

  std::string text() const {
    std::string sum = "0";
    for (const auto& [factor, first, second] : terms) {
      sum += " + (" + std::to_string(factor) + ") * v" + std::to_string(first);
      if (second >= 0) sum += " * v" + std::to_string(second);
    }
    return sum;
  }
};

class ProductGame {
 public:
  explicit ProductGame(unsigned seed) {
    std::mt19937 engine(seed);
    const auto whole = [&](int least, int most) {
      return std::uniform_int_distribution(least, most)(engine);
    };
    for (int k = 0; k < 4; ++k) {
      lower_[k] = whole(-2, 1);
      upper_[k] = lower_[k] + whole(1, 4);
    }
    for (int level = 0; level < 2; ++level) {
      for (ProductSum* sum : {&objectives_[level], &rows_[level]}) {
        for (int k = 0; k < 4; ++k) sum->terms.push_back({whole(-5, 5), k, -1});
        for (int k = whole(0, 2); k > 0; --k) sum->terms.push_back({whole(-4, 4), whole(0, 2), 3});
        if (whole(0, 1) == 0) sum->terms.push_back({whole(-4, 4), whole(0, 1), 2});
      }
      sides_[level] = whole(-3, 9);
    }
  }

  std::string text(const std::string& unit) const {
    std::string text;
    for (int k = 0; k < 4; ++k) {
      text += std::string(k == 2 ? "follower {\n" : "") + "var v" + std::to_string(k) +
              " integer >= " + std::to_string(lower_[k]) + ", <= " + std::to_string(upper_[k]) + ";\n";
    }
    const auto row = [&](int level) {
      return unit + " * (" + rows_[level].text() + ") <= " + unit + " * (" + std::to_string(sides_[level]) +
             ");\n";
    };
    return text + "minimize f: " + unit + " * (" + objectives_[1].text() + ");\ns.t. g: " + row(1) +
           "}\nminimize F: " + objectives_[0].text() + ";\ns.t. G: " + row(0);
  }

  int optimum() const {
    int least = kNoValue;
    for (int a = lower_[0]; a <= upper_[0]; ++a) {
      for (int b = lower_[1]; b <= upper_[1]; ++b) least = std::min(least, value_of_choice(a, b));
    }
    return least;
  }

 private:
  int value_of_choice(int a, int b) const {
    std::pair best(kNoValue, kNoValue);  // the follower's value, and then the leader's
    for (Choice v = {a, b, lower_[2], 0}; v[2] <= upper_[2]; ++v[2]) {
      for (v[3] = lower_[3]; v[3] <= upper_[3]; ++v[3]) {
        if (rows_[1].at(v) > sides_[1]) continue;
        best = std::min(
            best, {objectives_[1].at(v), rows_[0].at(v) <= sides_[0] ? objectives_[0].at(v) : kNoValue});
      }
    }
    return best.second;
  }

  Choice lower_{};
  Choice upper_{};
  std::array<ProductSum, 2> objectives_;  // by level, as are the next two
  std::array<ProductSum, 2> rows_;
  std::array<int, 2> sides_{};
};

TEST(LevelProducts, AgreeWithEnumeration) {
  const char* factor = std::getenv("STACKEL_SEEDS");
  const int cases = 100 * (factor != nullptr ? std::stoi(factor) : 1);
  int rewritten = 0;
  for (int seed = 0; seed < cases; ++seed) {
    const ProductGame game(seed);
    const std::string text = game.text(std::array{"1", "0.1", "sqrt(2)", "1000", "1e-4"}[seed % 5]);
    SCOPED_TRACE(text);
    Options options{.method = Method::branch_cut, .threads = 1};
    options.reformulate = seed % 2 == 0;
    options.eager = seed % 3 == 0;
    const Result result = parse(text).solve(options);
    const int optimum = game.optimum();
    ASSERT_EQ(result.status, optimum == kNoValue ? Status::infeasible : Status::optimal) << result.message;
    if (optimum != kNoValue) {
      EXPECT_NEAR(result.objective.value_or(kNoValue), optimum, 1e-6);
    }
    for (const std::string& step : result.reformulations)
      rewritten += step.starts_with("Made the products") ? 1 : 0;
  }
  EXPECT_GT(rewritten, 0.8 * cases);
}

// The buyer takes three units while the price is at most 4, two at 5, and one from there on.
TEST(LevelProducts, NeedABoundOnTheOtherFactor) {
  const auto model = [](const std::string& bound) {
    return parse("var price integer >= 0, <= 9; follower { var units integer >= 1" + bound +
                 "; var gift binary; s.t. room: 2 * units + 3 * gift <= 7; maximize surplus: (5 - price) * "
                 "units + gift / 2; } maximize revenue: price * units;");
  };
  const Result result = model(", <= 3").solve();
  EXPECT_EQ(result.method, "branch-cut");
  EXPECT_NEAR(result.objective.value_or(0), 12, 1e-9);
  EXPECT_THROW(model("").solve({.method = Method::branch_cut}), InputError);
}

}  // namespace
}  // namespace stackel
