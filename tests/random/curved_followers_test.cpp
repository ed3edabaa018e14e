// Followers with entropies, roots, kinks, norms and curved rows, against golden-section searches that share
// no code with the solver.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <random>
#include <utility>

#include "random/series.h"
#include "stackel/stackel.h"

namespace stackel::sample {
namespace {

/// A convex function of the follower's variable `@` on [0, 3], for any x in [0.25, 2] and k in [0.5, 3].
struct Curve {
  const char* text;
  double (*value)(double x, double y, double k);
};

double entropy(double y) { return y > 0 ? y * std::log(y) : 0; }

// clang-format off
const Curve kCurves[] = {
    {"@*log(@/k)", [](double, double y, double k) { return entropy(y) - y * std::log(k); }},
    {"@*(log(@) - k)", [](double, double y, double k) { return entropy(y) - k * y; }},
    {"(3 - @)*log(3 - @) + @*log(@)", [](double, double y, double) { return entropy(3 - y) + entropy(y); }},
    {"-k*log(1 + @)", [](double, double y, double k) { return -k * std::log1p(y); }},
    {"-k*sqrt(@)", [](double, double y, double k) { return -k * std::sqrt(y); }},
    {"-k*@ + 0.2*@^5", [](double, double y, double k) { return -k * y + 0.2 * std::pow(y, 5); }},
    {"k*abs(@ - x) + 0.3*@^2", [](double x, double y, double k) { return k * std::abs(y - x) + 0.3 * y * y; }},
    {"k*max(2 - @, 0) + @^2", [](double, double y, double k) { return k * std::max(2 - y, 0.0) + y * y; }},
    {"exp(-k*@) + 0.1*@^2", [](double, double y, double k) { return std::exp(-k * y) + 0.1 * y * y; }},
    {"x*@^2 + (@ - k)^2", [](double x, double y, double k) { return x * y * y + (y - k) * (y - k); }},
    {"-3*k*@/(@ + x)", [](double x, double y, double k) { return -3 * k * y / (y + x); }},
    {"-sqrt(1 + x - @) - k*@",
     [](double x, double y, double k) { return y > 1 + x ? 1e3 * y : -std::sqrt(1 + x - y) - k * y; }},
};
// clang-format on

std::string replaced(std::string text, char mark, const std::string& by) {
  for (std::size_t at = 0; (at = text.find(mark, at)) != std::string::npos; at += by.size())
    text.replace(at, 1, by);
  return text;
}

/// Where a convex function is least on [0, hi].
template <class Function>
double least_point(double hi, Function function) {
  constexpr double kShare = 0.3819660112501051;
  double lo = 0;
  double left = kShare * hi;
  double right = hi - left;
  double at_left = function(left);
  double at_right = function(right);
  for (int step = 0; step < 42; ++step) {
    if (at_left < at_right) {
      hi = std::exchange(right, left);
      at_right = std::exchange(at_left, function(left = lo + kShare * (hi - lo)));
    } else {
      lo = std::exchange(left, right);
      at_left = std::exchange(at_right, function(right = hi - kShare * (hi - lo)));
    }
  }
  return 0.5 * (lo + hi);
}

/// The follower owns a, b and perhaps a binary z, which buys room in its row.
class CurvedGame {
 public:
  explicit CurvedGame(unsigned seed) {
    std::mt19937 random(seed);
    const auto number = [&] { return 0.5 + static_cast<double>(random() % 11) / 4; };
    for (const Curve*& curve : curves_) curve = &kCurves[random() % std::size(kCurves)];
    k_ = {number(), number()};
    room_ = number();
    target_ = number();
    is_round_ = random() % 3 == 0;
    has_norm_ = random() % 5 == 0;
    has_switch_ = random() % 4 == 0;
  }

  std::string text() const {
    const auto term = [&](int index, const char* name) {
      return replaced(replaced(curves_[index]->text, '@', name), 'k', std::to_string(k_[index]));
    };
    return "var x >= 0.25, <= 2; minimize F: -x*a + (b - " + std::to_string(target_) + ")^2 + 0.3*x - z;\n" +
           "follower { var a >= 0, <= 3; var b >= 0, <= 3; " +
           (has_switch_ ? "var z binary;" : "var z >= 0, <= 0;") + "\n  minimize f: x*a + 0.2*z + (" +
           term(0, "a") + ") + (" + term(1, "b") + ")" + (has_norm_ ? " + sqrt((a - 1)^2 + (b - x)^2)" : "") +
           ";\n  s.t. room: " + (is_round_ ? "a^2 + b^2" : "a + b") + " <= " + std::to_string(room_) +
           " + 0.5*x + z; }\n";
  }

  /// The leader's values at the replies that are within `slack` of the follower's optimum.
  std::vector<double> values_at(double x, double slack) const {
    std::vector<std::pair<double, double>> replies;
    for (int z = 0; z <= static_cast<int>(has_switch_); ++z) {
      const double room = room_ + 0.5 * x + z;
      const auto most = [&](double other) {
        return std::min(3.0, is_round_ ? std::sqrt(std::max(0.0, room - other * other)) : room - other);
      };
      const auto best_b = [&](double a) {
        return least_point(most(a), [&](double b) { return cost(x, a, b); });
      };
      const double a = least_point(most(0), [&](double at) { return cost(x, at, best_b(at)); });
      const double b = best_b(a);
      replies.emplace_back(cost(x, a, b) + 0.2 * z, -x * a + (b - target_) * (b - target_) + 0.3 * x - z);
    }
    std::sort(replies.begin(), replies.end());
    std::vector<double> values;
    for (const auto& [own, leaders] : replies) {
      if (own <= replies[0].first + slack) values.push_back(leaders);
    }
    return values;
  }

 private:
  double cost(double x, double a, double b) const {
    return x * a + curves_[0]->value(x, a, k_[0]) + curves_[1]->value(x, b, k_[1]) +
           (has_norm_ ? std::hypot(a - 1, b - x) : 0);
  }

  std::array<const Curve*, 2> curves_;
  std::array<double, 2> k_;
  double room_;
  double target_;
  bool is_round_;
  bool has_norm_;
  bool has_switch_;
};

TEST(RandomCurvedFollowers, AgreeWithDirectSearches) {
  constexpr unsigned kUsual = 60;
  constexpr double kMargin = 2e-3;
  const unsigned cases = case_count(kUsual);
  std::map<std::string, unsigned> counts;
  for (unsigned seed = first_seed(); seed < first_seed() + cases; ++seed) {
    const CurvedGame game(seed);
    SCOPED_TRACE("seed " + std::to_string(seed) + "\n" + game.text());
    double best = infinity;
    for (int step = 0; step <= 28; ++step) best = std::min(best, game.values_at(0.25 + step / 16.0, 0)[0]);

    const Model model = parse(game.text());
    const Result result = model.solve({.time_limit = 5,
                                       .node_limit = 400,
                                       .threads = 1,
                                       .eager = seed % 2 == 1,
                                       .reformulate = seed % 7 != 0});
    ASSERT_TRUE(result.status == Status::optimal || result.status == Status::limit) << result.message;
    EXPECT_LE(result.bound.value_or(-infinity), best + kMargin);
    if (result.objective) {
      const std::vector<double> values = game.values_at(result["x"], 1e-5);
      EXPECT_TRUE(std::any_of(values.begin(), values.end(),
                              [&](double value) { return std::abs(value - *result.objective) <= kMargin; }))
          << *result.objective << " against " << values[0] << " at " << result["x"];
    }
    if (result.status != Status::optimal) continue;
    ++counts["optimal"];
    ++counts[result.method];
    for (const std::string& step : result.reformulations) ++counts[step.substr(0, step.find(':'))];
  }
  for (const auto& [name, count] : counts) std::printf("%s: %u\n", name.c_str(), count);
  if (cases < kUsual) return;
  EXPECT_GE(counts["optimal"], cases * 3 / 4);
  for (const char* wanted : {"kkt", "sandwich", "Gave the operands of roots variables of their own in",
                             "Replaced abs, max and min by variables and rows in"})
    EXPECT_GE(counts[wanted], 2) << wanted;
}

}  // namespace
}  // namespace stackel::sample
