#include "random/random_model.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace stackel::sample {
namespace {

double apply(Function function, double value) {
  switch (function) {
    case Function::identity: return value;
    case Function::square: return value * value;
    case Function::cube: return value * value * value;
    case Function::sin: return std::sin(value);
    case Function::exp: return std::exp(value);
    case Function::abs: return std::abs(value);
    case Function::sqrt: return std::sqrt(value < 0 && value > -1e-13 ? 0 : value);  // sums round differently
    case Function::log: return std::log(value);
    case Function::reciprocal: return 1 / value;
    case Function::tanh: return std::tanh(value);
  }
  return value;
}

std::string number(double value) {
  std::array<char, 32> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), value + 0.0).ptr};
}

/// Appends `coefficient * text` to a sum.
void add(std::string& sum, double coefficient, const std::string& text) {
  if (coefficient == 0) return;
  sum += coefficient < 0 ? " - " : (sum.empty() ? "" : " + ");
  if (std::abs(coefficient) != 1 || text.empty())
    sum += number(std::abs(coefficient)) + (text.empty() ? "" : "*");
  sum += text;
}

class Writer {
 public:
  Writer(const RandomModel& model, Rewrite rewrite) : model_(model), rewrite_(rewrite) {}

  std::string text() {
    std::vector<std::string> parts = {level(model_.leader, "s.t.") + objective(model_.leader)};
    for (const Level& follower : model_.followers)
      parts.push_back("follower " + fresh("level") + " {\n" + level(follower, "s.t.") + objective(follower) +
                      "}\n");
    for (const Requirement& requirement : model_.requirements) {
      std::string demand = level(requirement.recourse, "s.t.");
      if (!requirement.recourse.variables().empty()) demand.insert(0, "exists {\n").append("}\n");
      parts.push_back("forall " + fresh("level") + " {\n" + level(requirement.scenarios, "where") + demand +
                      "}\n");
    }
    return joined(parts);
  }

 private:
  std::string fresh(const char* stem) { return stem + std::to_string(names_++); }

  std::string joined(std::vector<std::string> parts) const {
    if (rewrite_ == Rewrite::reordered) std::reverse(parts.begin(), parts.end());
    std::string text;
    for (const std::string& part : parts) text += part;
    return text;
  }

  std::string written(const Factor& factor) const {
    static constexpr std::array kBefore = {"(",    "(",     "(",    "sin(", "exp(",
                                           "abs(", "sqrt(", "log(", "(1/(", "tanh("};
    static constexpr std::array kAfter = {")", ")^2", ")^3", ")", ")", ")", ")", ")", "))", ")"};
    std::string sum;
    double offset = factor.offset;
    for (const Factor::Entry& entry : factor.entries) {
      add(sum, entry.weight, name_of(entry.variable));
      offset -= entry.weight * shift_of(entry.variable, rewrite_);
    }
    add(sum, offset, "");
    if (factor.function == Function::identity && sum.find(' ') == std::string::npos) return sum;
    const auto index = static_cast<std::size_t>(factor.function);
    return kBefore[index] + sum + kAfter[index];
  }

  std::string written(const Formula& formula) const {
    std::string sum;
    for (const Product& product : formula.products) {
      std::string factors;
      for (const Factor& factor : product.factors) factors += (factors.empty() ? "" : "*") + written(factor);
      add(sum, product.coefficient, factors);
    }
    add(sum, formula.constant, "");
    return sum.empty() ? "0" : sum;
  }

  std::string objective(const Level& level) {
    if (rewrite_ == Rewrite::maximise)
      return "maximize " + fresh("f") + ": -(" + written(level.objective) + ");\n";
    return "minimize " + fresh("f") + ": " + written(level.objective) + ";\n";
  }

  std::string row(const std::string& keyword, const Formula& body, bool equality, bool scaled) {
    const bool negated = rewrite_ == Rewrite::maximise;
    std::string text = written(body);
    if (negated) text = "-(" + text + ")";
    if (scaled && rewrite_ == Rewrite::scaled_up) text = "1e4*(" + text + ")";
    if (scaled && rewrite_ == Rewrite::scaled_down) text = "1e-4*(" + text + ")";
    return keyword + " " + fresh("c") + ": " + text +
           (equality ? " = 0;\n" : (negated ? " >= 0;\n" : " <= 0;\n"));
  }

  std::string declared(int index, const std::string& keyword) {
    const Variable& variable = model_.variables[index];
    const std::string name = name_of(index);
    const std::string lower = number(variable.lower + shift_of(index, rewrite_));
    const std::string upper = number(variable.upper + shift_of(index, rewrite_));
    std::string text = "var " + name + (variable.integer ? " integer" : "");
    if (rewrite_ != Rewrite::bounds_as_rows && rewrite_ != Rewrite::inactive_bounds)
      return text + " >= " + lower + ", <= " + upper + ";\n";
    text += rewrite_ == Rewrite::inactive_bounds ? " >= -1000, <= 1000;\n" : ";\n";
    text += keyword + " " + fresh("c") + ": " + name + " >= " + lower + ";\n";
    return text + keyword + " " + fresh("c") + ": " + name + " <= " + upper + ";\n";
  }

  // Every other row is scaled, so that rows of very different sizes meet.
  std::string level(const Level& level, const std::string& keyword) {
    std::vector<std::string> lines;
    for (const int variable : level.variables()) lines.push_back(declared(variable, keyword));
    int rows = 0;
    for (const Definition& definition : level.definitions)
      lines.push_back(row(keyword, definition.residual(), true, rows++ % 2 == 0));
    for (const Row& each : level.rows)
      lines.push_back(row(keyword, each.body, each.equality, rows++ % 2 == 0));
    return joined(lines);
  }

  const RandomModel& model_;
  Rewrite rewrite_;
  int names_ = 0;
};

}  // namespace

double Formula::at(const Point& point) const {
  double sum = constant;
  for (const Product& product : products) {
    double value = product.coefficient;
    for (const Factor& factor : product.factors) {
      double argument = factor.offset;
      for (const Factor::Entry& entry : factor.entries) argument += entry.weight * point[entry.variable];
      value *= apply(factor.function, argument);
    }
    sum += value;
  }
  return sum;
}

double Definition::solved(const Point& point) const {
  const double target = value.at(point);
  if (function == Function::cube) return std::cbrt(target);
  return function == Function::exp ? std::log(std::max(target, 1e-3)) : target;  // far below every bound
}

Formula Definition::residual() const {
  Formula difference = value;
  difference.products.push_back({-1, {{function, {{variable, 1}}}}});
  return difference;
}

std::vector<int> Level::variables() const {
  std::vector<int> all = free;
  for (const Definition& definition : definitions) all.push_back(definition.variable);
  return all;
}

std::string RandomModel::text(Rewrite rewrite) const { return Writer(*this, rewrite).text(); }

std::string name_of(int variable) { return "v" + std::to_string(variable); }

double shift_of(int variable, Rewrite rewrite) {
  if (rewrite != Rewrite::shifted) return 0;
  return variable % 2 == 0 ? 5 + variable : -10 * variable;
}

}  // namespace stackel::sample
