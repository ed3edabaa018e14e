// What a name stands for: look-up, subscripts, and elements worked out on demand.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/mod/expression_parser.h"
#include "io/mod/interpreter.h"
#include "stackel/suggest.h"

namespace stackel::mod {
namespace {

bool needs_quotes(const std::string& text) {
  const auto plain = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c >= 0x80; };
  return text.empty() || (text[0] >= '0' && text[0] <= '9') || !std::all_of(text.begin(), text.end(), plain);
}

}  // namespace

const Syntax* Entity::attribute(std::string_view keyword) const {
  for (const Attribute& candidate : statement->attributes) {
    if (candidate.keyword == keyword && candidate.value) return &*candidate.value;
  }
  return nullptr;
}

const Syntax* Entity::definition() const {
  if (what() == Declares::kMinimize || what() == Declares::kMaximize) return statement->sides.data();
  if (const Syntax* formula = attribute("=")) return formula;
  return what() == Declares::kVar ? nullptr : attribute(":=");
}

bool Entity::has_flag(std::string_view keyword) const {
  return std::any_of(statement->attributes.begin(), statement->attributes.end(),
                     [&](const Attribute& candidate) { return candidate.keyword == keyword; });
}

// Separate blocks may reuse a name: the enclosing blocks' own declarations come first.
Entity* Interpreter::find_entity(std::string_view name) {
  const auto found = by_name_.find(name);
  if (found == by_name_.end()) return nullptr;
  if (found->second.size() == 1) return found->second[0];
  for (int block = block_; block >= 0; block = scopes_[block].syntax->parent) {
    for (Entity* entity : found->second) {
      if (entity->block == block) return entity;
    }
  }
  // Outside an indexed block its names are written with the block's, so a plain one means the other.
  const auto is_plain = [&](const Entity* entity) { return scopes_[entity->block].family < 0; };
  if (std::ranges::count_if(found->second, is_plain) == 1)
    return *std::ranges::find_if(found->second, is_plain);
  fail(name, fmt::format("several blocks declare '{}'; give them different names to use one here", name));
}

Entity& Interpreter::entity_named(std::string_view name) {
  if (Entity* entity = find_entity(name)) return *entity;
  std::vector<std::string_view> known = {"Infinity"};
  for (const auto& entry : by_name_) known.push_back(entry.first);
  for (std::size_t k = visible_from_; k < dummies_.size(); ++k) known.push_back(dummies_[k].name);
  if (program_.basbl && name.starts_with("l")) {
    fail(name, fmt::format("'{}' is not declared (a BASBL file's variables l* are dropped)", name));
  }
  fail(name, fmt::format("'{}' is not declared{}", name, suggestion(name, known)));
}

const Member* Interpreter::find_dummy(std::string_view name) const {
  for (std::size_t k = dummies_.size(); k > visible_from_; --k) {
    if (dummies_[k - 1].name == name) return &dummies_[k - 1].member;
  }
  return nullptr;
}

int Interpreter::arity_of(Entity& entity) {
  if (entity.arity < 0) {
    const Frame frame(*this, entity);
    if (const int family = scopes_[entity.block].family; family >= 0)
      name_dummies(*scopes_[family].syntax->indexing);
    entity.arity = family_arity(entity.block) +
                   (entity.statement->indexing ? dimension_of(*entity.statement->indexing) : 0);
    entity.keys = TupleSet(entity.arity);
  }
  return entity.arity;
}

std::vector<Member> Interpreter::subscripts(Entity& entity, const Syntax& use) {
  const auto expect = [&](std::string_view name, int arity, int given) {
    if (given != arity)
      fail(name, fmt::format("'{}' takes {} subscript{}, not {}", name, arity, arity == 1 ? "" : "s", given));
  };
  const int leading = family_arity(entity.block);
  const int family = scopes_[entity.block].family;
  std::vector<Member> key;
  if (!use.owner.empty()) {
    expect(use.owner, leading, use.owner_subscripts);
  } else if (family >= 0) {
    if (scopes_[block_].family != family || std::ssize(member_) != leading)
      fail(use.text, fmt::format("'{0}' belongs to an indexed block; write {1}[...].{0}", use.text,
                                 scope_name(family)));
    key = member_;
  }
  expect(use.text, arity_of(entity) - leading, static_cast<int>(use.children.size()) - use.owner_subscripts);
  key.reserve(entity.arity);
  for (const Syntax& subscript : use.children) key.push_back(member(subscript));
  return key;
}

void Interpreter::bind_element(const Entity& entity, Key key, std::string_view place) {
  const auto expect = [&](const std::optional<Syntax>& indexing, Key part, std::string_view name) {
    if (!indexing || bind(*indexing, part)) return;
    fail(place, fmt::format("{} does not exist: the subscript is outside the index set of '{}'",
                            element_name(entity, key), name));
  };
  const int leading = family_arity(entity.block);
  if (const int family = scopes_[entity.block].family; family >= 0)
    expect(scopes_[family].syntax->indexing, key.first(leading), scopes_[family].syntax->name);
  member_.assign(key.begin(), key.begin() + leading);
  expect(entity.statement->indexing, key.subspan(leading), entity.statement->name);
}

Value Interpreter::element(Entity& entity, Key key, std::string_view place) {
  if (const int position = entity.keys.find(key); position >= 0) return entity.values[position];
  const Frame frame(*this, entity);
  bind_element(entity, key, place);
  const bool is_parameter = entity.what() == Declares::kParam;
  const Syntax* formula = entity.definition();
  if (formula == nullptr && !is_parameter)
    fail(place, "a variable cannot be used in sets, bounds or data, nor in commands");
  if (formula == nullptr && entity.data_default) return *entity.data_default;
  if (formula == nullptr) formula = entity.attribute("default");
  if (formula == nullptr) {
    fail(place, fmt::format("{} has no value; is a data section or a .dat file missing?",
                            element_name(entity, key)));
  }
  const Value value = evaluate(*formula);
  if (is_parameter) check_parameter(entity, key, value, entity.statement->name);
  if (formula->form != Form::kNumber && add_derived(entity, key)) entity.values.push_back(value);
  return value;
}

SharedSet Interpreter::set_element(Entity& entity, Key key, std::string_view place) {
  if (const int position = entity.keys.find(key); position >= 0) return entity.sets[position];
  const Frame frame(*this, entity);
  bind_element(entity, key, place);
  const Syntax* formula = entity.definition() != nullptr ? entity.definition() : entity.attribute("default");
  if (formula == nullptr) {
    fail(place, fmt::format("the set {} has no members; is a data section or a .dat file missing?",
                            element_name(entity, key)));
  }
  SharedSet set = members_for(entity, *formula);
  check_set(entity, *set, entity.statement->name);
  if (add_derived(entity, key)) entity.sets.push_back(set);
  return set;
}

SharedSet Interpreter::members_for(Entity& entity, const Syntax& formula) {
  SharedSet set = set_of(formula);
  const int dimension = dimension_of(entity);
  if (set->size() == 0) set = std::make_shared<TupleSet>(dimension);
  if (set->dimension() != dimension) {
    fail(formula.text, fmt::format("these members have {} components, not {}", set->dimension(), dimension));
  }
  return set;
}

Value Interpreter::reference(const Syntax& use) {
  if (const Member* dummy = use.children.empty() && use.owner.empty() ? find_dummy(use.text) : nullptr) {
    return {dummy->number, dummy->symbol};
  }
  if (use.text == "Infinity") return {kInfinity};
  Entity& entity = entity_of(use);
  if (entity.what() == Declares::kSet) fail(use.text, fmt::format("'{}' is a set, not a number", use.text));
  if (entity.what() >= Declares::kConstraint) {
    fail(use.text, fmt::format("'{0}' is a constraint; only '{0}.dual' has a value", use.text));
  }
  const std::vector<Member> key = subscripts(entity, use);
  if (entity.is_decision()) check_visible(entity, key, use.text);
  return element(entity, key, use.text);
}

Value Interpreter::dual(const Syntax& use) {
  Entity& entity = entity_of(use);
  if (entity.what() != Declares::kConstraint || scopes_[entity.block].kind != BlockKind::follower) {
    fail(use.text, fmt::format("'{}' has no dual: it is not a follower's constraint", use.text));
  }
  if (block_ != ModelData::kLeader) fail(use.text, "only the leader may use a dual");
  if (!entity.expanded) fail(use.text, "a dual cannot be used in sets, bounds or data");
  const std::vector<Member> key = subscripts(entity, use);
  const int position = entity.keys.find(key);
  if (entity.is_held(key)) fail(use.text, fmt::format("{} is dropped", element_name(entity, key)));
  if (position < 0) fail(use.text, fmt::format("{} does not exist", element_name(entity, key)));
  if (entity.constraints[position] < 0) {
    fail(use.text, "a double inequality with variable ends has no single dual; write it as two constraints");
  }
  return {1, -1, model_.node(model_.dual_variable(entity.constraints[position]))};
}

void Interpreter::check_parameter(const Entity& entity, Key key, Value value, std::string_view place) {
  const Member given{value.number, value.symbol};
  const auto refuse = [&](const std::string& rule) {
    fail(place,
         fmt::format("{} is {}, but must be {}", element_name(entity, key), format_key({&given, 1}), rule));
  };
  if (value.varies())
    fail(place, "a parameter cannot depend on a variable; declare it with 'var NAME = ...'");
  if (value.symbol >= 0 && !entity.has_flag("symbolic")) refuse("a number");
  for (const Attribute& attribute : entity.statement->attributes) {
    const std::string_view keyword = attribute.keyword;
    if (keyword == "integer" && !is_whole(value.number)) refuse("an integer");
    if ((keyword == "binary" || keyword == "logical") && value.number != 0 && value.number != 1)
      refuse("0 or 1");
    if (!attribute.value) continue;
    if (keyword == "in" && !contains(*attribute.value, {&given, 1})) refuse("in the declared set");
    if (is_comparison(keyword) && keyword != "=") {
      const Member limit = member(*attribute.value);
      if (!compare(keyword, given, limit)) refuse(fmt::format("{} {}", keyword, format_key({&limit, 1})));
    }
  }
}

void Interpreter::check_set(const Entity& entity, const TupleSet& set, std::string_view place) {
  for (const Attribute& attribute : entity.statement->attributes) {
    if (!attribute.value || (attribute.keyword != "within" && attribute.keyword != "in")) continue;
    for (int position = 0; position < set.size(); ++position) {
      if (!contains(*attribute.value, set[position])) {
        fail(place, fmt::format("the member ({}) of '{}' is outside the set that it is declared within",
                                format_key(set[position]), entity.statement->name));
      }
    }
  }
}

Member Interpreter::intern(std::string_view text) {
  if (const auto found = symbol_numbers_.find(text); found != symbol_numbers_.end())
    return {0, found->second};
  const int symbol = static_cast<int>(symbols_.size());
  symbol_numbers_.emplace(symbols_.emplace_back(text), symbol);
  return {0, symbol};
}

Member Interpreter::quoted(std::string_view token) {
  std::string text;
  for (std::size_t i = 1; i + 1 < token.size(); i += token[i] == token[0] ? 2 : 1) text += token[i];
  return intern(text);
}

std::string Interpreter::format_key(Key key) const {
  std::string text;
  for (const Member& part : key) {
    if (!text.empty()) text += ',';
    if (part.symbol < 0) {
      text += fmt::format("{}", part.number + 0.0);
    } else if (const std::string& symbol = symbols_[part.symbol]; needs_quotes(symbol)) {
      text += '\'';
      for (const char c : symbol) text.append(c == '\'' ? 2 : 1, c);
      text += '\'';
    } else {
      text += symbol;
    }
  }
  return text;
}

std::string Interpreter::element_name(std::string_view name, Key key) const {
  return key.empty() ? std::string(name) : fmt::format("{}[{}]", name, format_key(key));
}

std::string Interpreter::element_name(const Entity& entity, Key key) const {
  const int family = scopes_[entity.block].family;
  if (family < 0) return element_name(entity.statement->name, key);
  const int leading = scopes_[family].arity;
  return element_name(scopes_[family].syntax->name, key.first(leading)) + "." +
         element_name(entity.statement->name, key.subspan(leading));
}

// `(1,5)` and `sqrt(1,5)` are more likely a decimal comma than a list.
void Interpreter::fail_list(const Syntax& list, const std::string& cause) const {
  const SourceText& source = program_.source_of(list.text);
  for (const Syntax& child : list.children) {
    const Syntax* first = &child;
    while (!first->children.empty() && first->children[0].text.data() < first->text.data()) {
      first = first->children.data();
    }
    const std::string_view comma = decimal_comma_near(source, first->text);
    if (!comma.empty()) fail_decimal_comma(source, comma);
  }
  fail(list.text, cause);
}

}  // namespace stackel::mod
