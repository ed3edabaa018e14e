#include "random/spelling.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <random>

namespace stackel::sample {
namespace {

std::string name_of(int variable) { return "v" + std::to_string(variable); }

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

std::string times(double factor, const std::string& text) {
  return factor == 1 ? text : number(factor) + "*(" + text + ")";
}

/// As a user would type it: 3e-09, and not the product of 3 and 1e-09.
double decimal(double value) {
  std::array<char, 32> digits{};
  const char* end = std::to_chars(digits.begin(), digits.end(), value, std::chars_format::general, 14).ptr;
  std::from_chars(digits.data(), end, value);
  return value;
}

}  // namespace

class Spelling::Writer {
 public:
  Writer(Spelling& spelling, Rewrite rewrite, unsigned seed)
      : spelling_(spelling), model_(spelling.model_), rewrite_(rewrite), engine_(seed) {
    for (const Variable& variable : model_.variables) spelling.variables_.push_back(variable_unit(variable));
  }

  std::string text() {
    spelling_.objective_ = objective_unit(true);
    std::vector<std::string> parts = {switches() + deciding(model_.leader, spelling_.objective_)};
    for (const Level& follower : model_.followers) {
      const std::string body = deciding(follower, objective_unit(false));
      parts.push_back("follower " + fresh("level") + " {\n" + body + "}\n");
    }
    for (const Requirement& requirement : model_.requirements) {
      const std::string scenarios = level(requirement.scenarios, "where");
      std::string demand = level(requirement.recourse, "s.t.");
      if (!requirement.recourse.variables().empty()) demand.insert(0, "exists {\n").append("}\n");
      parts.push_back("forall " + fresh("level") + " {\n" + scenarios);
      parts.back() += demand + "}\n";
    }
    return joined(parts);
  }

 private:
  bool does(Rewrite part) const {
    const bool is_unit = part >= Rewrite::scaled_rows && part <= Rewrite::rescaled;
    return rewrite_ == part || (rewrite_ == Rewrite::other_units && is_unit);
  }
  double sign() { return engine_() % 2 == 0 ? 1 : -1; }
  double power_of_ten(int least, int most) {
    return decimal(std::pow(10.0, least + static_cast<int>(engine_() % (most - least + 1))));
  }
  std::string fresh(const char* stem) { return stem + std::to_string(names_++); }

  Unit variable_unit(const Variable& variable) {
    if (does(Rewrite::shifted)) {
      const double size = power_of_ten(0, 6);
      return {1, sign() * size};
    }
    if (!does(Rewrite::rescaled) || variable.integer) return {};
    const double factor = power_of_ten(-9, 9);
    return {factor, static_cast<double>(engine_() % 2 * 5)};
  }

  /// The leader's offset is scaled too, or the objective would have no digits left.
  Unit objective_unit(bool is_leaders) {
    Unit unit{does(Rewrite::scaled_objectives) ? power_of_ten(-9, 9) : 1};
    if (does(Rewrite::offsets)) unit.shift = sign() * (is_leaders ? unit.factor : 1);
    unit.shift *= power_of_ten(0, 9);
    return does(Rewrite::maximise) ? Unit{-1} : unit;
  }

  std::string joined(std::vector<std::string> parts) const {
    if (does(Rewrite::reordered)) std::reverse(parts.begin(), parts.end());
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
      const Unit& unit = spelling_.variables_[entry.variable];
      add(sum, decimal(entry.weight / unit.factor), name_of(entry.variable));
      offset -= entry.weight * unit.shift;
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
    if (!zero_.empty()) add(sum, 3, zero_);
    return sum.empty() ? "0" : sum;
  }

  /// Only integrality keeps `on` at one.
  std::string switches() {
    if (!does(Rewrite::big_m)) return "";
    spelling_.added_ = {{"on", 1}, {"spare", 0}};
    return "var on binary;\nvar spare binary;\ns.t. either: on + spare >= 1;\ns.t. first: on >= spare;\n";
  }

  std::string defined_objective(const Formula& objective) {
    const std::string name = fresh("t");
    spelling_.defined_.emplace_back(name, &objective);
    std::string text = "var " + name + ";\ns.t. " + fresh("c") + ": " + name;
    // A nested method may spend the gap on slack in the leader's inequality.
    const bool is_nested = !model_.followers.empty() || !model_.requirements.empty();
    text += (sign() > 0 || (is_nested && &objective == &model_.leader.objective) ? " = " : " >= ") +
            written(objective) + ";\n";
    return text + "minimize " + fresh("f") + ": " + name + ";\n";
  }

  /// Copies of the leader's rows that hold none of the followers' variables.
  std::string leaders_rows() {
    const std::vector<int> own = model_.leader.variables();
    std::string text;
    for (const Row& each : model_.leader.rows) {
      bool is_own = true;
      for (const Product& product : each.body.products) {
        for (const Factor& factor : product.factors) {
          for (const Factor::Entry& entry : factor.entries)
            is_own = is_own && std::ranges::count(own, entry.variable) > 0;
        }
      }
      if (is_own) text += row("s.t.", each.body, each.equality);
    }
    return text;
  }

  std::string redundant_rows(const Level& level, const std::string& keyword) {
    std::string text;
    for (const Row& each : level.rows) {
      text += keyword + " " + fresh("c") + ": " + times(-2, written(each.body));
      text += " >= -" + number(static_cast<double>(engine_() % 2)) + ";\n";
    }
    std::string sum;
    double most = 0;
    for (const int variable : level.variables()) {
      add(sum, 1, name_of(variable));
      most += model_.variables[variable].upper;
    }
    return sum.empty() ? text
                       : text + keyword + " " + fresh("c") + ": " + sum + " <= " + number(most) + ";\n";
  }

  std::string deciding(const Level& own, Unit unit) {
    std::string text = level(own, "s.t.");
    if (!zero_.empty()) spelling_.added_.push_back(fixed_);
    if (does(Rewrite::defined_objectives)) return text + defined_objective(own.objective);
    if (does(Rewrite::redundant_rows) && &own != &model_.leader) text += leaders_rows();
    text += (unit.factor < 0 ? "maximize " : "minimize ") + fresh("f") + ": ";
    text += times(unit.factor, written(own.objective));
    add(text, unit.shift, "");
    return text + ";\n";
  }

  std::string row(const std::string& keyword, const Formula& body, bool equality) {
    const double factor =
        does(Rewrite::maximise) ? -1 : (does(Rewrite::scaled_rows) ? power_of_ten(-9, 9) : 1);
    spelling_.least_row_factor_ = std::min(spelling_.least_row_factor_, std::abs(factor));
    std::string text = times(factor, written(body));
    if (does(Rewrite::big_m) && !equality) add(text, -power_of_ten(4, 9), "(1 - on)");
    return keyword + " " + fresh("c") + ": " + text +
           (equality ? " = 0;\n" : (factor < 0 ? " >= 0;\n" : " <= 0;\n"));
  }

  std::string declared(int index, const std::string& keyword) {
    const Variable& variable = model_.variables[index];
    const Unit& unit = spelling_.variables_[index];
    const std::string name = name_of(index);
    const std::string lower = number(decimal(unit.factor * (variable.lower + unit.shift)));
    const std::string upper = number(decimal(unit.factor * (variable.upper + unit.shift)));
    std::string text = "var " + name + (variable.integer ? " integer" : "");
    if (!does(Rewrite::bounds_as_rows) && !does(Rewrite::inactive_bounds))
      return text + " >= " + lower + ", <= " + upper + ";\n";
    text += does(Rewrite::inactive_bounds) ? " >= -1000, <= 1000;\n" : ";\n";
    text += keyword + " " + fresh("c") + ": " + name + " >= " + lower + ";\n";
    return text + keyword + " " + fresh("c") + ": " + name + " <= " + upper + ";\n";
  }

  std::string fixed_variable() {
    fixed_.name = fresh("p");
    fixed_.value = power_of_ten(0, 6);
    const std::string value = number(fixed_.value);
    zero_ = "(" + fixed_.name + " - " + value + ")";
    return "var " + fixed_.name + " >= " + value + ", <= " + value + ";\n";
  }

  std::string level(const Level& level, const std::string& keyword) {
    std::vector<std::string> lines;
    if (does(Rewrite::fixed_variables) && !level.variables().empty()) lines.push_back(fixed_variable());
    for (const int variable : level.variables()) lines.push_back(declared(variable, keyword));
    for (const Definition& definition : level.definitions)
      lines.push_back(row(keyword, definition.residual(), true));
    for (const Row& each : level.rows) lines.push_back(row(keyword, each.body, each.equality));
    if (does(Rewrite::redundant_rows)) lines.push_back(redundant_rows(level, keyword));
    return joined(lines);
  }

  Spelling& spelling_;
  const RandomModel& model_;
  Rewrite rewrite_;
  std::mt19937 engine_;
  int names_ = 0;
  NamedValue fixed_;  // of the current level
  std::string zero_;  // a formula in it
};

Spelling::Spelling(const RandomModel& model, Rewrite rewrite, unsigned seed) : model_(model) {
  text_ = Writer(*this, rewrite, seed).text();
}

std::vector<int> Spelling::reported() const {
  std::vector<int> variables = model_.leader.variables();
  for (const Level& follower : model_.followers) {
    for (const int variable : follower.variables()) variables.push_back(variable);
  }
  return variables;
}

std::vector<NamedValue> Spelling::written_point(const Point& point) const {
  std::vector<NamedValue> values = added_;
  for (const auto& [name, formula] : defined_) values.push_back({name, formula->at(point)});
  for (const int k : reported()) {
    const Unit& unit = variables_[k];
    const double value = unit.factor * (point[k] + unit.shift);
    const bool at_bound = point[k] == model_.variables[k].lower || point[k] == model_.variables[k].upper;
    values.push_back({name_of(k), at_bound ? decimal(value) : value});
  }
  return values;
}

Point Spelling::original_point(const Result& result) const {
  Point point(model_.variables.size(), 0);
  for (const int k : reported()) point[k] = result[name_of(k)] / variables_[k].factor - variables_[k].shift;
  return point;
}

double Spelling::objective_error() const { return 2e-15 * std::abs(objective_.shift / objective_.factor); }

}  // namespace stackel::sample
