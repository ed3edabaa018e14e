#include "random/random_model.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace stackel {
namespace {

constexpr double kHuge = std::numeric_limits<double>::infinity();

/// Sampled solutions keep this far from every decision that a grid could get wrong.
constexpr double kMargin = 1e-3;

std::string replaced(std::string text, char symbol, const std::string& by) {
  for (std::size_t at = text.find(symbol); at != std::string::npos; at = text.find(symbol, at + by.size()))
    text.replace(at, 1, by);
  return text;
}

}  // namespace

std::vector<double> RandomModel::Range::grid(int steps) const {
  if (integer) steps = hi - lo;
  std::vector<double> values;
  for (int k = 0; k <= steps; ++k) values.push_back(lo + (hi - lo) * static_cast<double>(k) / steps);
  return values;
}

RandomModel::Formula RandomModel::factor(int k) {
  const std::string v(1, "XYZ"[k]);
  switch (below(14)) {
    case 0:
    case 1:
    case 2: return {v + "^2", [k](const Point& p) { return p[k] * p[k]; }};
    case 3: return {v + "^3", [k](const Point& p) { return p[k] * p[k] * p[k]; }};
    case 4: return {"sin(2*" + v + ")", [k](const Point& p) { return std::sin(2 * p[k]); }};
    case 5: return {"exp(" + v + "/2)", [k](const Point& p) { return std::exp(p[k] / 2); }};
    case 6: return {"abs(" + v + " - 0.3)", [k](const Point& p) { return std::abs(p[k] - 0.3); }};
    case 7: return {"sqrt(" + v + " + 2)", [k](const Point& p) { return std::sqrt(p[k] + 2); }};
    case 8: return {"(1/(" + v + " + 3))", [k](const Point& p) { return 1 / (p[k] + 3); }};
    default: return {v, [k](const Point& p) { return p[k]; }};
  }
}

RandomModel::Formula RandomModel::polynomial(int variables, int terms) {
  const double constant = (below(9) - 6) / 2.0;
  Formula sum = {std::to_string(constant), [constant](const Point&) { return constant; }};
  for (int term = 0; term < terms; ++term) {
    const double coefficient =
        (below(2) == 0 ? 1 : -1) * (below(3) == 0 ? 1 + below(2) : (1 + below(20)) / 10.0);
    const Formula a = factor(term < variables ? term : below(variables));
    const Formula b = term >= variables || below(4) == 0 ? factor(below(variables))
                                                         : Formula{"1", [](const Point&) { return 1.0; }};
    sum = {sum.text + " + (" + std::to_string(coefficient) + ")*" + a.text + "*" + b.text,
           [=, before = sum.value](const Point& p) {
             return before(p) + coefficient * a.value(p) * b.value(p);
           }};
  }
  return sum;
}

RandomModel::RandomModel(Kind kind, unsigned seed) : kind_(kind), random_(seed) {
  for (Range& range : ranges_) range = {-below(3), 1 + below(2), below(4) == 0};
  const bool forall = kind >= Kind::semi_infinite;
  objective_ = polynomial(forall ? 1 : 2, 3);
  inner_ = polynomial(kind == Kind::with_recourse ? 3 : 2, 4);
  if (!forall && below(3) == 0) outer_row_ = polynomial(2, 2);
  if (below(forall ? 3 : 2) == 0) inner_row_ = polynomial(2, 3);
}

std::string RandomModel::text(Rewrite rewrite) const {
  const int shift = rewrite == Rewrite::shifted ? 5 : 0;
  const bool negated = rewrite == Rewrite::maximise;
  const auto written = [&](const Formula& formula) {
    std::string text = formula.text;
    for (int k = 0; k < 3; ++k)
      text = replaced(text, "XYZ"[k], std::string("(") + "xyz"[k] + " - " + std::to_string(shift) + ")");
    return "(" + text + ")";
  };
  const auto row = [&](const char* head, const std::optional<Formula>& formula) {
    const char* scale =
        rewrite == Rewrite::scaled_up ? "1e4*" : (rewrite == Rewrite::scaled_down ? "1e-4*" : "");
    return formula ? std::string(head) + (negated ? ": -" : ": ") + scale + written(*formula) +
                         (negated ? " >= 0;\n" : " <= 0;\n")
                   : "";
  };
  const auto objective = [&](const char* name, const Formula& formula) {
    return std::string(negated ? "maximize " : "minimize ") + name + (negated ? ": -" : ": ") +
           written(formula) + ";\n";
  };
  const auto variable = [&](int k, const char* keyword) {
    const std::string name(1, "xyz"[k]);
    const int slack = rewrite == Rewrite::bounds_as_rows ? 3 : 0;
    const std::string lo = std::to_string(ranges_[k].lo + shift);
    std::string text = "var " + name + (ranges_[k].integer ? " integer" : "") + " >= " + lo +
                       ", <= " + std::to_string(ranges_[k].hi + shift + slack) + ";\n";
    if (slack > 0)
      text += std::string(keyword) + " top_" + name + ": " + name + " <= " + std::to_string(ranges_[k].hi) +
              ";\n";
    return text;
  };

  const std::string outer = variable(0, "s.t.") + objective("F", objective_) + row("s.t. outer", outer_row_);
  std::string inner;
  if (kind_ == Kind::single_level) {
    inner = variable(1, "s.t.") + row("s.t. inner", inner_row_) + row("s.t. g", inner_);
  } else if (kind_ == Kind::bilevel) {
    inner =
        "follower {\n" + variable(1, "s.t.") + objective("f", inner_) + row("s.t. inner", inner_row_) + "}\n";
  } else {
    const std::string demand = row("s.t. g", inner_);
    inner = "forall {\n" + variable(1, "where") + row("where inner", inner_row_) +
            (kind_ == Kind::with_recourse ? "exists {\n" + variable(2, "s.t.") + demand + "}\n" : demand) +
            "}\n";
  }
  return rewrite == Rewrite::reordered ? inner + outer : outer + inner;
}

// The best point of a grid, then of ever finer ones around it. Nothing if a distant point, or one that is
// nearly feasible, comes close to it.
std::optional<double> RandomModel::best_reply(double x) const {
  const auto value = [&](double y, double tolerance) {
    return inner_row_ && inner_row_->value({x, y}) > tolerance ? kHuge : inner_.value({x, y});
  };
  const Range range = ranges_[1];
  const std::vector<double> grid = range.grid(400);
  double best = *std::min_element(grid.begin(), grid.end(),
                                  [&](double a, double b) { return value(a, 0) < value(b, 0); });
  if (value(best, 0) == kHuge) return std::nullopt;
  for (double step = 1e-3; step > 1e-9 && !range.integer; step /= 10) {
    const double centre = best;
    for (int k = -12; k <= 12; ++k) {
      const double y = std::clamp<double>(centre + k * step, range.lo, range.hi);
      if (value(y, 0) < value(best, 0)) best = y;
    }
  }
  const double level = value(best, 0) + (range.integer ? 1e-9 : 0.02);
  const auto rivals = [&](double y) {
    return std::abs(y - best) > 0.25 && value(y, range.integer ? 1e-9 : 0.05) < level;
  };
  return std::any_of(grid.begin(), grid.end(), rivals) ? std::nullopt : std::optional(best);
}

double RandomModel::worst_violation(double x, int steps, double admission) const {
  double worst = -kHuge;
  const std::vector<double> recourse =
      kind_ == Kind::with_recourse ? ranges_[2].grid(steps) : std::vector<double>{0};
  for (const double y : ranges_[1].grid(200)) {
    if (inner_row_ && inner_row_->value({x, y}) > admission) continue;
    double least = kHuge;
    for (auto z = recourse.begin(); z != recourse.end() && least > worst; ++z)
      least = std::min(least, inner_.value({x, y, *z}));
    worst = std::max(worst, least);
  }
  return worst;
}

std::optional<double> RandomModel::sampled_optimum() const {
  double best = kHuge;
  const auto holds = [](const std::optional<Formula>& row, const Point& point) {
    return !row || row->value(point) < -kMargin;
  };
  for (const double x : ranges_[0].grid(24)) {
    if (kind_ == Kind::single_level) {
      for (const double y : ranges_[1].grid(60)) {
        if (holds(outer_row_, {x, y}) && holds(inner_row_, {x, y}) && holds(inner_, {x, y}))
          best = std::min(best, objective_.value({x, y}));
      }
    } else if (kind_ == Kind::bilevel) {
      const std::optional<double> y = best_reply(x);
      if (y && holds(outer_row_, {x, *y})) best = std::min(best, objective_.value({x, *y}) + kMargin);
    } else if (objective_.value({x}) < best && worst_violation(x, 20, 0.3) < -0.3) {
      best = objective_.value({x});
    }
  }
  return best < kHuge ? std::optional(best) : std::nullopt;
}

bool RandomModel::refutes(double x, double y) const {
  if (kind_ >= Kind::semi_infinite) {
    const bool exact = kind_ == Kind::semi_infinite || ranges_[2].integer;
    return worst_violation(x, 400, -1e-9) > (exact ? 1e-2 : 0.15);
  }
  const auto breaks = [&](const std::optional<Formula>& row) { return row && row->value({x, y}) > 1e-2; };
  if (breaks(outer_row_) || breaks(inner_row_)) return true;
  if (kind_ == Kind::single_level) return breaks(inner_);
  const std::vector<double> grid = ranges_[1].grid(400);
  return std::any_of(grid.begin(), grid.end(), [&](double other) {
    return (!inner_row_ || inner_row_->value({x, other}) < -1e-12) &&
           inner_.value({x, other}) < inner_.value({x, y}) - 1e-4;
  });
}

}  // namespace stackel
