// Set expressions.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/mod/interpreter.h"

namespace stackel::mod {
namespace {

constexpr int kMostComponents = 20;

int length_of(const Syntax& tuple) {
  return tuple.form == Form::kTuple ? static_cast<int>(tuple.children.size()) : 1;
}

}  // namespace

bool Interpreter::is_set(const Syntax& syntax) {
  if (syntax.dimension >= 0) return true;
  switch (syntax.form) {
    case Form::kRange:
    case Form::kSetOperation:
    case Form::kBraces: return true;
    case Form::kIterated: return syntax.text == "setof" || syntax.text == "union" || syntax.text == "inter";
    case Form::kIf: return is_set(syntax.children[1]);
    case Form::kName:
      return (!syntax.owner.empty() || find_dummy(syntax.text) == nullptr) &&
             entity_of(syntax).what() == Declares::kSet;
    default: return false;
  }
}

// Braces hold either an indexing expression or a list of members.
bool Interpreter::is_indexing(const Syntax& braces) {
  if (braces.children.empty()) return false;
  const Syntax& first = braces.children[0];
  return first.form == Form::kIn || first.form == Form::kCondition || is_set(first);
}

int Interpreter::dimension_of(const Syntax& syntax) {
  if (syntax.dimension < 0) syntax.dimension = derive_dimension(syntax);
  return syntax.dimension;
}

// From the declarations alone, because the data cannot be read without it.
int Interpreter::derive_dimension(const Syntax& syntax) {
  const Descent descent(*this, syntax.text);
  const std::vector<Syntax>& parts = syntax.children;
  if (!is_set(syntax)) fail(syntax.text, "expected a set");
  if (syntax.form == Form::kRange) return 1;
  if (syntax.form == Form::kName) return dimension_of(entity_of(syntax));
  if (syntax.form == Form::kIf) return dimension_of(parts[1]);
  if (syntax.form == Form::kIterated)
    return syntax.text == "setof" ? length_of(parts[1]) : dimension_of(parts[1]);
  int dimension = 0;
  if (syntax.form == Form::kSetOperation) {
    dimension = dimension_of(parts[0]) + (syntax.text == "cross" ? dimension_of(parts[1]) : 0);
  } else if (!is_indexing(syntax)) {
    dimension = parts.empty() ? 1 : length_of(parts[0]);
  } else {
    const std::size_t base = dummies_.size();
    for (const Syntax& part : parts) {
      if (part.form == Form::kCondition) break;
      const Item item = item_of(part);
      if (item.pattern.empty()) dimension += dimension_of(*item.set);
      for (const Syntax& component : item.pattern) {
        if (!is_new_dummy(component)) continue;
        dummies_.push_back({component.text, {}});
        ++dimension;
      }
    }
    dummies_.resize(base);
  }
  if (dimension > kMostComponents)
    fail(syntax.text, fmt::format("tuples have at most {} components", kMostComponents));
  return dimension;
}

// Without values, which dimensions do not need.
void Interpreter::name_dummies(const Syntax& indexing) {
  for (const Syntax& part : indexing.children) {
    for (const Syntax& component : item_of(part).pattern) dummies_.push_back({component.text, {}});
  }
}

int Interpreter::dimension_of(Entity& entity) {
  if (entity.dimension >= 0) return entity.dimension;
  const Frame frame(*this, entity);
  if (const Syntax* stated = entity.attribute("dimen")) {
    const double dimension = number(*stated);
    if (dimension < 1 || dimension > kMostComponents || !is_whole(dimension)) {
      fail(stated->text, fmt::format("'dimen' must be a whole number from 1 to {}", kMostComponents));
    }
    return entity.dimension = static_cast<int>(dimension);
  }
  if (const int family = scopes_[entity.block].family; family >= 0)
    name_dummies(*scopes_[family].syntax->indexing);
  if (entity.statement->indexing) name_dummies(*entity.statement->indexing);
  for (const char* keyword : {"within", "in", ":=", "=", "default"}) {
    if (const Syntax* set = entity.attribute(keyword))
      return entity.dimension = std::max(1, dimension_of(*set));
  }
  return entity.dimension = 1;
}

Interpreter::Range Interpreter::range_of(const Syntax& syntax) {
  const double first = number(syntax.children[0]);
  const double last = number(syntax.children[1]);
  const double step = syntax.children.size() > 2 ? number(syntax.children[2]) : 1;
  if (step == 0 || std::isinf(step) || std::isinf(first)) {
    fail(syntax.text, "a range needs a finite start and a step other than 0");
  }
  constexpr double kRounding = 1e-9;  // 0..0.3 by 0.1 includes its end
  return {first, step, std::max(0.0, std::floor((last - first) / step + kRounding) + 1)};
}

std::vector<Member> Interpreter::tuple_of(const Syntax& syntax) {
  if (syntax.form != Form::kTuple) return {member(syntax)};
  std::vector<Member> tuple;
  tuple.reserve(syntax.children.size());
  for (const Syntax& component : syntax.children) tuple.push_back(member(component));
  return tuple;
}

SharedSet Interpreter::set_of(const Syntax& syntax) {
  const Descent descent(*this, syntax.text);
  const std::vector<Syntax>& parts = syntax.children;
  if (!is_set(syntax)) fail(syntax.text, "expected a set");
  if (syntax.form == Form::kName) {
    Entity& entity = entity_of(syntax);
    return set_element(entity, subscripts(entity, syntax), syntax.text);
  }
  if (syntax.form == Form::kIterated) return iterated_set(syntax);
  if (syntax.form == Form::kSetOperation)
    return set_operation(syntax.text, set_of(parts[0]), set_of(parts[1]));
  if (syntax.form == Form::kIf) {
    if (parts.size() < 3) fail(syntax.text, "an 'if' that gives a set needs an 'else'");
    return set_of(parts[holds(parts[0]) ? 1 : 2]);
  }
  if (syntax.form == Form::kBraces && dimension_of(syntax) == 0) fail(syntax.text, "expected a set");
  if (syntax.form == Form::kBraces && is_indexing(syntax)) return expand(syntax).tuples;

  const auto set = std::make_shared<TupleSet>(dimension_of(syntax));
  if (syntax.form == Form::kRange) {
    const Range range = range_of(syntax);
    spend(range.count, syntax.text);
    for (int k = 0; k < range.count; ++k) {
      const Member next{range.first + k * range.step};
      set->append({&next, 1});
    }
    return set;
  }
  for (const Syntax& part : parts) {
    if (part.form == Form::kCondition) fail(part.text, "a condition needs a dummy, as in {i in I: ...}");
    const std::vector<Member> tuple = tuple_of(part);
    if (tuple.size() != set->dimension()) fail(part.text, "the members of a set must have the same length");
    if (!set->insert(tuple)) fail(part.text, fmt::format("{} is listed twice", format_key(tuple)));
  }
  return set;
}

SharedSet Interpreter::set_operation(std::string_view operation, const SharedSet& left,
                                     const SharedSet& right) {
  if (operation == "cross") {
    spend(static_cast<double>(left->size()) * right->size(), operation);
    const auto result = std::make_shared<TupleSet>(left->dimension() + right->dimension());
    std::vector<Member> tuple;
    for (int i = 0; i < left->size(); ++i) {
      for (int j = 0; j < right->size(); ++j) {
        tuple.assign((*left)[i].begin(), (*left)[i].end());
        tuple.insert(tuple.end(), (*right)[j].begin(), (*right)[j].end());
        result->append(tuple);
      }
    }
    return result;
  }
  if (left->dimension() != right->dimension() && left->size() > 0 && right->size() > 0) {
    fail(operation, "these sets have members of different lengths");
  }
  const bool takes_right = operation == "union" || operation == "symdiff";
  spend(left->size() + (takes_right ? right->size() : 0), operation);
  const auto result =
      std::make_shared<TupleSet>((left->size() == 0 && right->size() > 0 ? right : left)->dimension());
  for (int i = 0; i < left->size(); ++i) {
    const bool shared = right->find((*left)[i]) >= 0;
    if (operation == "union" || shared == (operation == "inter")) result->append((*left)[i]);
  }
  for (int j = 0; takes_right && j < right->size(); ++j) {
    if (left->find((*right)[j]) < 0) result->append((*right)[j]);
  }
  return result;
}

SharedSet Interpreter::iterated_set(const Syntax& syntax) {
  const Syntax& body = syntax.children[1];
  const auto gathered = std::make_shared<TupleSet>(dimension_of(syntax));
  SharedSet common;
  for_each(syntax.children[0], [&](Key) {
    if (syntax.text == "setof") {
      gathered->insert(tuple_of(body));
      return;
    }
    const SharedSet next = set_of(body);
    if (next->size() > 0 && next->dimension() != gathered->dimension()) {
      fail(syntax.text, "these sets have members of different lengths");
    }
    if (syntax.text == "inter") common = common ? set_operation(syntax.text, common, next) : next;
    for (int k = 0; syntax.text == "union" && k < next->size(); ++k) gathered->insert((*next)[k]);
  });
  return common ? common : gathered;
}

// Ranges and products are not written out, so that sparse data over a large product stays cheap.
bool Interpreter::contains(const Syntax& set, Key key) {
  const Descent descent(*this, set.text);
  if (const int dimension = dimension_of(set); key.size() != dimension) {
    fail(set.text, fmt::format("this set's members have {} components, not {}", dimension, key.size()));
  }
  if (set.form == Form::kRange) {
    const Range range = range_of(set);
    const double k = std::round((key[0].number - range.first) / range.step);
    return key[0].symbol < 0 && k >= 0 && k < range.count && range.first + k * range.step == key[0].number;
  }
  if (set.form == Form::kSetOperation && set.text == "cross") {
    const int split = dimension_of(set.children[0]);
    return contains(set.children[0], key.first(split)) && contains(set.children[1], key.subspan(split));
  }
  if (set.form == Form::kSetOperation && set.text != "symdiff" &&
      dimension_of(set.children[1]) == key.size()) {
    const bool in_left = contains(set.children[0], key);
    if (set.text == "union") return in_left || contains(set.children[1], key);
    return in_left && contains(set.children[1], key) == (set.text == "inter");
  }
  if (set.form == Form::kBraces && is_indexing(set)) {
    const std::size_t base = dummies_.size();
    const bool inside = bind(set, key);
    dummies_.resize(base);
    return inside;
  }
  return set_of(set)->find(key) >= 0;
}

}  // namespace stackel::mod
