// Robust and two-stage linear models, against the one problem that has a copy of the rows and of the recourse
// for each vertex of the scenario set. Over an ellipsoid, the reference is the norm that the worst case comes
// to.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "random/series.h"
#include "stackel/stackel.h"

namespace stackel::sample {
namespace {

using std::string;
using std::to_string;

constexpr int kDesigns = 3;
constexpr int kScenarios = 3;
constexpr int kRecourse = 2;

/// Each scenario variable is centre + width * s, for s in a standard set.
class RobustWriter {
 public:
  explicit RobustWriter(unsigned seed)
      : engine_(seed),
        shape_(static_cast<Shape>(seed % 7)),
        has_recourse_(!is_round() && between(0, 1) == 0) {
    budget_ = 0.5 * (shape_ == Shape::binary ? 2 * between(1, 2) : between(1, 5));
    for (int j = 0; j < kScenarios; ++j) {
      centres_[j] = shape_ == Shape::binary ? 0 : 10 * between(0, 1);
      widths_[j] = shape_ == Shape::binary ? 1 : std::array{1.0, 0.5, 4.0}[between(0, 2)];
    }
    for (int k = between(2, 3) + (has_recourse_ ? 1 : 0); k > 0; --k) add_row();
    for (int i = 0; i < kDesigns; ++i) {
      head_ += "var x" + to_string(i) + (between(0, 3) == 0 ? " integer" : "") +
               " >= " + to_string(-between(0, 2)) + ", <= " + to_string(between(2, 5)) + ";\n";
      objective_ += " + " + to_string(between(-4, 4)) + "*x" + to_string(i);
    }
    head_ += "var t; minimize F: t" + objective_ + (between(0, 4) == 0 ? " + (x0 - x1)^2" : "") + ";\n";
    recourse_bounds_ = std::array{" >= 0", " >= -1, <= 2", " <= 3"}[between(0, 2)];
  }

  string robust() const {
    string text = head_ + "forall {\n" + conditions();
    std::array<string, kScenarios> standard;
    for (int j = 0; j < kScenarios; ++j) standard[j] = standard_of(j);
    return text + (has_recourse_ ? "exists {\n" : "") + rows_at(standard, "") +
           (has_recourse_ ? "} }\n" : "}\n");
  }

  string reference() const {
    string text = head_;
    if (is_round()) return text + worst_norms();
    const int least = shape_ == Shape::budget || shape_ == Shape::binary ? 0 : -2;
    for (int code = 0; code < 125; ++code) {  // every vertex lies on the grid of halves
      const std::array halves = {code % 5 - 2, code / 5 % 5 - 2, code / 25 - 2};
      const int size = std::abs(halves[0]) + std::abs(halves[1]) + std::abs(halves[2]);
      if (*std::ranges::min_element(halves) < least || (shape_ != Shape::box && size > 2 * budget_)) continue;
      if (std::ranges::count_if(halves, [](int half) { return half % 2 != 0; }) >
          (shape_ == Shape::box || shape_ == Shape::binary ? 0 : 1))
        continue;
      text += rows_at({to_string(0.5 * halves[0]), to_string(0.5 * halves[1]), to_string(0.5 * halves[2])},
                      "_" + to_string(code));
    }
    return text;
  }

 private:
  enum class Shape { box, budget, binary, absolute, lifted, ball, skewed_ball };
  struct UncertainSum {
    string nominal;
    std::array<string, kScenarios> slopes;
    std::array<int, kRecourse> recourse;
    bool is_equality;
    double factor;
  };

  int between(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }
  bool is_round() const { return shape_ >= Shape::ball; }
  string standard_of(int j) const {
    return "((u" + to_string(j) + " - " + to_string(centres_[j]) + ")/" + to_string(widths_[j]) + ")";
  }

  /// The first row bounds t from below.
  void add_row() {
    UncertainSum row{rows_.empty() ? "-t" : to_string(-between(2, 12))};
    for (int i = 0; i < kDesigns; ++i) row.nominal += " + " + to_string(between(-3, 3)) + "*x" + to_string(i);
    for (string& slope : row.slopes)
      slope = "(" + to_string(between(-2, 2)) + " + " + to_string(between(-1, 1)) + "*x" +
              to_string(between(0, kDesigns - 1)) + ")";
    for (int& coefficient : row.recourse) coefficient = has_recourse_ ? between(-3, 3) : 0;
    row.is_equality = has_recourse_ && rows_.size() == 1 && between(0, 2) == 0;
    row.factor = std::array{1.0, 1.0, -1.0, 1e-4, 1e3}[between(0, 4)];
    rows_.push_back(row);
  }

  static string stated(const string& name, const UncertainSum& row, const string& body) {
    const char* relation = row.factor > 0 ? " <= 0;\n" : " >= 0;\n";
    return "s.t. " + name + ": " + to_string(row.factor) + "*(" + body + ")" +
           (row.is_equality ? " = 0;\n" : relation);
  }

  static string size_of(const string& u, const string& s) {
    return "var size_" + u + "; where up_" + u + ": size_" + u + " >= " + s + "; where down_" + u +
           ": size_" + u + " >= -" + s + ";\n";
  }

  string rows_at(const std::array<string, kScenarios>& standard, const string& copy) const {
    string text;
    for (int k = 0; has_recourse_ && k < kRecourse; ++k)
      text += "var z" + to_string(k) + copy + recourse_bounds_ + ";\n";
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const UncertainSum& row = rows_[k];
      string body = row.nominal;
      for (int j = 0; j < kScenarios; ++j) body += " + " + row.slopes[j] + "*" + standard[j];
      const int dear = recourse_bounds_ == " <= 3" ? -1 : 1;  // so that recourse cannot lower t without end
      for (int z = 0; has_recourse_ && z < kRecourse; ++z)
        body += " + " + to_string(k == 0 ? dear * std::abs(row.recourse[z]) : row.recourse[z]) + "*z" +
                to_string(z) + copy;
      text += stated("r" + to_string(k) + copy, row, body);
    }
    return text;
  }

  string conditions() const {
    string text;
    string sum = "0";
    for (int j = 0; j < kScenarios; ++j) {
      const string u = "u" + to_string(j);
      const string s = standard_of(j);
      const double least = centres_[j] - (shape_ == Shape::budget ? 0 : widths_[j]);
      text += "var " + u +
              (shape_ == Shape::binary ? " binary"
               : is_round()            ? ""
                            : " >= " + to_string(least) + ", <= " + to_string(centres_[j] + widths_[j])) +
              ";\n";
      if (shape_ == Shape::lifted) text += size_of(u, s);
      const string squared =
          shape_ == Shape::skewed_ball && j == 0 ? "(" + s + " + " + standard_of(1) + ")^2" : s + "^2";
      sum += " + " + (is_round()                  ? squared
                      : shape_ == Shape::absolute ? "abs(" + s + ")"
                      : shape_ == Shape::lifted   ? "size_" + u
                                                  : s);
    }
    if (shape_ == Shape::box) return text;
    if (is_round())
      return text +
             (budget_ > 1 ? "where set: sqrt(" + sum + ") <= " + to_string(budget_)
                          : "where set: " + to_string(budget_ * budget_) + " >= " + sum) +
             ";\n";
    return text + "where set: " + sum + " <= " + to_string(budget_) + ";\n";
  }

  string worst_norms() const {
    string text;
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      const std::array<string, kScenarios>& slopes = rows_[k].slopes;
      const string second =
          shape_ == Shape::skewed_ball ? "(" + slopes[1] + " - " + slopes[0] + ")" : slopes[1];
      text += "s.t. r" + to_string(k) + ": " + rows_[k].nominal + " + " + to_string(budget_) + "*sqrt(" +
              slopes[0] + "^2 + " + second + "^2 + " + slopes[2] + "^2) <= 0;\n";
    }
    return text;
  }

  std::mt19937 engine_;
  Shape shape_;
  bool has_recourse_;
  double budget_ = 1;
  std::array<double, kScenarios> centres_{};
  std::array<double, kScenarios> widths_{};
  std::vector<UncertainSum> rows_;
  string head_;
  string objective_;
  string recourse_bounds_;
};

TEST(RandomRobustModels, AgreeWithACopyForEachVertex) {
  const unsigned cases = case_count(210);
  unsigned by_cuts = 0;
  unsigned settled = 0;
  for (unsigned seed = first_seed(); seed < first_seed() + cases; ++seed) {
    const RobustWriter writer(seed);
    SCOPED_TRACE("seed " + to_string(seed) + "\n" + writer.robust());
    const Result reference =
        parse(writer.reference()).solve({.node_limit = 5000, .threads = 1, .reformulate = false});
    const Result result = parse(writer.robust())
                              .solve({.time_limit = 10,
                                      .node_limit = 300,
                                      .threads = 1,
                                      .eager = seed % 4 == 0,
                                      .reformulate = seed % 3 != 0});
    ASSERT_NE(reference.status, Status::error) << reference.message;
    EXPECT_NE(result.status, Status::error) << result.message;
    const Result general = seed % 5 != 0 ? result
                                         : parse(writer.robust())
                                               .solve({.method = Method::hybrid,
                                                       .time_limit = 10,
                                                       .node_limit = 10,
                                                       .threads = 1,
                                                       .eager = true});
    EXPECT_NE(general.status, Status::error) << general.message;
    for (const auto& [claim, other] : {std::pair(&result, &reference), std::pair(&reference, &result),
                                       std::pair(&general, &reference), std::pair(&reference, &general)}) {
      const double bound = claim->status == Status::infeasible ? infinity : claim->bound.value_or(-infinity);
      EXPECT_LE(bound,
                other->objective.value_or(infinity) + 1e-4 * (1 + std::abs(other->objective.value_or(0))));
    }
    by_cuts += static_cast<unsigned>(result.method == "robust-cut" &&
                                     result.message.find("took over") == string::npos);
    settled += static_cast<unsigned>(result.status != Status::limit);
  }
  std::printf("%u models, %u by cuts alone, %u settled\n", cases, by_cuts, settled);
  EXPECT_GE(by_cuts, 0.9 * cases);
  EXPECT_GE(settled, 0.95 * cases);
}

}  // namespace
}  // namespace stackel::sample
