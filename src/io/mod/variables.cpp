// A variable's bounds, integrality and value, from its declaration and then from the commands.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/mod/interpreter.h"
#include "io/suffixes.h"

namespace stackel::mod {

void Interpreter::add_variables(Entity& entity) {
  const Statement& statement = *entity.statement;
  const bool defined = entity.definition() != nullptr;
  if (defined && statement.attributes.size() > 1) {
    fail(statement.name, "a variable defined by '=' takes no other attributes; add a constraint");
  }
  for_each_element(entity, [&](Key key) {
    if (defined) {
      element(entity, key, statement.name);
    } else {
      add_variable(entity, key);
    }
  });
}

void Interpreter::add_variable(Entity& entity, Key key) {
  const std::string_view name = entity.statement->name;
  VariableData variable{element_name(entity, key)};
  for (const Attribute& attribute : entity.statement->attributes) apply_attribute(attribute, variable);
  if (is_relaxed(entity, key)) variable.integer = false;
  const std::optional<double> value = current_value(entity, key);
  if (entity.is_held(key)) fix_at(value.value_or(0), variable, name);
  const Scope& scope = scopes_[entity.block];
  const int block = block_of(entity.block, key);
  if (scope.kind > BlockKind::follower && scope.family != entity.block && by_name_[name].size() > 1)
    variable.name = model_.blocks[block].name + "." + element_name(name, key.subspan(member_.size()));
  place_ = name;
  const int index =
      model_.add_variable(block, std::move(variable.name), variable.lower, variable.upper, variable.integer);
  if (value && std::isfinite(*value)) model_.variables[index].start = value;
  entity.keys.append(key);
  entity.values.push_back({1, -1, model_.node(index)});
}

void Interpreter::apply_attribute(const Attribute& attribute, VariableData& variable) {
  const auto restrict_to = [&](std::pair<double, double> range) {
    variable.lower = std::max(variable.lower, range.first);
    variable.upper = std::min(variable.upper, range.second);
  };
  const std::string_view keyword = attribute.keyword;
  if (keyword == "binary") restrict_to({0, 1});
  variable.integer |= !attribute.value || keyword == "in";
  if (!attribute.value) return;
  if (keyword == "in") restrict_to(integer_range(*attribute.value, keyword));
  if (keyword == ">=") restrict_to({number(*attribute.value), kInfinity});
  if (keyword == "<=") restrict_to({-kInfinity, number(*attribute.value)});
  if (suffix_role(keyword) == SuffixRole::sos && number(*attribute.value) != 0) fail(keyword, kNoSos);
}

std::pair<double, double> Interpreter::integer_range(const Syntax& set, std::string_view place) {
  const SharedSet members = set_of(set);
  const double first = members->size() > 0 ? std::floor((*members)[0][0].number) : 0;
  int count = 0;
  while (count < members->size() && (*members)[count][0] == Member{first + count}) ++count;
  if (count == 0 || count < members->size() || members->dimension() != 1) {
    fail(place, "a variable can be 'in' consecutive integers only, such as 0..5");
  }
  return {first, first + count - 1};
}

bool Interpreter::is_relaxed(const Entity& entity, Key key) {
  if (program_.relax_integrality) return true;
  if (const std::optional<double> assigned = entity.relaxed.find(key)) return *assigned > 0;
  const Syntax* const declared = entity.attribute("relax");
  return declared != nullptr && number(*declared) > 0;
}

// The element's dummies must be set.
std::optional<double> Interpreter::current_value(const Entity& entity, Key key) {
  if (const std::optional<double> given = entity.current.find(key)) return given;
  for (const char* keyword : {":=", "default"}) {
    if (const Syntax* const formula = entity.attribute(keyword)) return number(*formula);
  }
  return std::nullopt;
}

void Interpreter::fix_at(double value, VariableData& variable, std::string_view place) const {
  if (std::isnan(value)) {
    fail(place, fmt::format("{} is fixed at a value from a 'let' that cannot be worked out", variable.name));
  }
  if (value < variable.lower || value > variable.upper || std::isinf(value) ||
      (variable.integer && !is_whole(value))) {
    fail(place,
         fmt::format("{} is fixed at {}, which this declaration does not allow", variable.name, value));
  }
  variable.lower = variable.upper = value;
}

}  // namespace stackel::mod
