// The elements that data and commands give, as against those that formulas derive from them.
#include <fmt/core.h>

#include <algorithm>

#include "io/mod/interpreter.h"
#include "stackel/error.h"

namespace stackel::mod {
namespace {

bool is_complete_at_solve(const Program& program) {
  try {
    Interpreter(program).run(false);
  } catch (const InputError&) {
    return false;
  }
  return true;
}

}  // namespace

void Entity::keep_only_data() {
  const std::size_t count = data_places.size();
  keys.truncate(static_cast<int>(count));
  values.resize(std::min(values.size(), count));
  sets.resize(std::min(sets.size(), count));
}

void Interpreter::expect_open_to_data(const Entity& entity, std::string_view name) const {
  if (entity.definition() == nullptr) return;
  fail(name,
       fmt::format("'{}' has its value in the model; use 'default' there to let data replace it", name));
}

bool Interpreter::add_derived(Entity& entity, Key key) {
  if (entity.keys.size() == entity.data_places.size()) with_derived_.push_back(&entity);
  return entity.keys.insert(key);
}

void Interpreter::forget_derived() {
  for (Entity* entity : with_derived_) entity->keep_only_data();
  with_derived_.clear();
}

int Interpreter::make_room(Entity& entity, Key key, std::string_view place, bool replaces) {
  forget_derived();
  if (const int position = entity.keys.find(key); position >= 0) {
    if (!replaces) fail(place, fmt::format("{} is given twice", element_name(entity, key)));
    entity.data_places[position] = place;
    return position;
  }
  entity.keys.append(key);
  entity.data_places.push_back(place);
  if (entity.what() == Declares::kSet) entity.sets.emplace_back();
  if (entity.what() == Declares::kParam) entity.values.emplace_back();
  return entity.keys.size() - 1;
}

// GNU MathProg puts the data after `solve`, where AMPL would no longer use it. If the model lacks a value
// without that data, only the first reading is possible. If the data only replaces defaults, both are,
// and only MathProg's closing `end` tells them apart.
void Interpreter::read_late_data() {
  if (program_.late_data.empty()) return;
  using Given = std::pair<std::size_t, std::optional<Value>>;
  std::vector<Given> before;
  before.reserve(entities_.size());
  for (const Entity& entity : entities_) before.emplace_back(entity.data_places.size(), entity.data_default);
  for (const DataStatement& words : program_.late_data) read_data(*this, words, false);
  bool changes = false;
  for (std::size_t k = 0; k < entities_.size(); ++k) {
    const Entity& entity = entities_[k];
    if (entity.statement->late || before[k] == Given(entity.data_places.size(), entity.data_default))
      continue;
    changes = changes || before[k] != Given() || entity.attribute("default") != nullptr;
  }
  if (!changes || program_.ends_with_end || !is_complete_at_solve(program_)) return;
  fail(program_.late_data[0][0],
       "AMPL would solve without this data and GNU MathProg with it; move it before 'solve', or remove it");
}

}  // namespace stackel::mod
