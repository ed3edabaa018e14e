// The commands before `solve`, which change the data and the state of variables and constraints.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/mod/interpreter.h"
#include "io/suffixes.h"
#include "stackel/error.h"

namespace stackel::mod {
namespace {

bool same_formula(const Syntax& a, const Syntax& b) {
  return a.form == b.form && a.text == b.text && a.number == b.number &&
         std::equal(a.children.begin(), a.children.end(), b.children.begin(), b.children.end(), same_formula);
}

bool uses_other_element(const Syntax& formula, const Syntax& target) {
  if (formula.form == Form::kName && formula.text == target.text) return !same_formula(formula, target);
  return std::any_of(formula.children.begin(), formula.children.end(),
                     [&](const Syntax& child) { return uses_other_element(child, target); });
}

bool is_objective(const Entity& entity) {
  return entity.what() == Declares::kMinimize || entity.what() == Declares::kMaximize;
}

}  // namespace

class CommandRunner {
 public:
  CommandRunner(Interpreter& interpreter, const Command& command)
      : owner_(interpreter), command_(command), name_(command.target.text) {}

  void run() {
    const Interpreter::Frame frame(owner_, command_.block);
    owner_.spent_ = owner_.spent_on_course_to_fail_ = 0;
    owner_.place_ = command_.word;
    if (owner_.multipliers_.contains(name_)) return;
    if (owner_.scopes_[command_.block].family >= 0)
      owner_.fail(command_.word, "a command cannot stand in an indexed block; write it after the block");
    switch (command_.what) {
      case Does::kData: return read_data(owner_, command_.data);
      case Does::kLet: return let(owner_.entity_of(command_.target));
      case Does::kFix:
      case Does::kUnfix: return fix(variable());
      case Does::kRelax: return assign(variable(), &Entity::relaxed);
      case Does::kJoinSos: return refuse_sos();
      case Does::kDrop:
      case Does::kRestore: return drop(owner_.entity_of(command_.target));
      case Does::kObjective: return choose_objective(owner_.entity_of(command_.target));
      case Does::kResetData:
      case Does::kUpdateData: return renew_data();
    }
  }

 private:
  void require(bool condition, const char* kind) const {
    if (condition) return;
    owner_.fail(name_, fmt::format("this '{}' needs {}, and '{}' is not one", command_.word, kind, name_));
  }

  Entity& variable() {
    Entity& entity = owner_.entity_of(command_.target);
    require(entity.is_decision(), "a variable that is not defined by '='");
    return entity;
  }

  void repeat(const std::function<void()>& action) {
    if (!command_.indexing) return action();
    owner_.for_each(*command_.indexing, [&](Key) { action(); });
  }

  // A name without subscripts stands for all of its elements.
  TupleSet named_elements(Entity& entity) {
    TupleSet keys(owner_.arity_of(entity));
    const bool all = command_.target.children.empty();
    if (!all) keys.append(owner_.subscripts(entity, command_.target));
    const Interpreter::Frame frame(owner_, entity);
    if (all) owner_.for_each_element(entity, [&](Key key) { keys.append(key); });
    if (!all) owner_.bind_element(entity, keys[0], name_);
    return keys;
  }

  void for_each_target(Entity& entity, const std::function<void(Key)>& visit) {
    repeat([&] {
      const TupleSet keys = named_elements(entity);
      for (int position = 0; position < keys.size(); ++position) visit(keys[position]);
    });
  }

  const Syntax& formula() const {
    if (!command_.value) owner_.fail(command_.word, "this value cannot be read");
    return *command_.value;
  }

  void assign(Entity& entity, TupleMap Entity::*field) {
    for_each_target(entity, [&](Key key) { (entity.*field).set(key, owner_.number(formula())); });
  }

  void let(Entity& entity) {
    if (entity.what() <= Declares::kParam) return let_data(entity);
    try {
      assign(entity, &Entity::current);
    } catch (const InputError&) {  // harmless unless the variable is fixed, which `add_variable` checks
      entity.current.set_all(std::nan(""));
      owner_.notes_.add(owner_.program_, command_.word, "skipped a starting value that cannot be worked out");
    }
  }

  // All values are worked out before any is stored.
  void let_data(Entity& entity) {
    owner_.expect_open_to_data(entity, name_);
    if (command_.indexing && uses_other_element(formula(), command_.target)) {
      owner_.fail(name_, fmt::format("an indexed 'let' cannot use other elements of '{}'; define a "
                                     "recurrence in the declaration",
                                     name_));
    }
    TupleSet keys(owner_.arity_of(entity));
    std::vector<Value> values;
    std::vector<SharedSet> sets;
    repeat([&] {
      keys.append(owner_.subscripts(entity, command_.target));
      if (entity.what() == Declares::kParam) values.push_back(owner_.evaluate(formula()));
      if (entity.what() == Declares::kSet) sets.push_back(owner_.members_for(entity, formula()));
    });
    for (int k = 0; k < keys.size(); ++k) {
      const int position = owner_.make_room(entity, keys[k], name_, true);
      if (entity.what() == Declares::kParam) entity.values[position] = values[k];
      if (entity.what() == Declares::kSet) entity.sets[position] = sets[k];
    }
  }

  void fix(Entity& entity) {
    for_each_target(entity, [&](Key key) {
      entity.held.set(key, command_.what == Does::kFix ? 1 : 0);
      if (command_.value) return entity.current.set(key, owner_.number(*command_.value));
      const Interpreter::Frame frame(owner_, entity);
      owner_.bind_element(entity, key, name_);
      entity.current.set(key, owner_.current_value(entity, key).value_or(0));
    });
  }

  void refuse_sos() {
    repeat([&] {
      if (owner_.number(formula()) != 0) owner_.fail(name_, kNoSos);
    });
  }

  void drop(Entity& entity) {
    require(entity.what() > Declares::kVar, "a constraint or an objective");
    const double dropped = command_.what == Does::kDrop ? 1 : 0;
    if (command_.target.children.empty()) return repeat([&] { entity.held.set_all(dropped); });
    for_each_target(entity, [&](Key key) { entity.held.set(key, dropped); });
  }

  void choose_objective(Entity& chosen) {
    require(is_objective(chosen), "an objective");
    if (command_.indexing) owner_.fail(command_.word, "'objective' takes one name and no indexing");
    if (!command_.target.children.empty())
      owner_.fail(name_, fmt::format("'{}' takes no subscripts here", name_));
    for (Entity& entity : owner_.entities_) {
      if (is_objective(entity) && entity.block == chosen.block)
        entity.held.set_all(&entity == &chosen ? 0 : 1);
    }
  }

  void renew_data() {
    owner_.forget_derived();
    if (!command_.target.children.empty()) owner_.fail(name_, "name a whole set or parameter here");
    if (!name_.empty()) return renew_data(owner_.entity_of(command_.target));
    for (Entity& entity : owner_.entities_) renew_data(entity);
  }

  void renew_data(Entity& entity) const {
    entity.updatable = command_.what == Does::kUpdateData;
    if (entity.updatable) return;
    entity.data_places.clear();
    entity.keep_only_data();
    entity.data_default.reset();
    entity.current = {};
  }

  Interpreter& owner_;
  const Command& command_;
  std::string_view name_;
};

void run_command(Interpreter& interpreter, const Command& command) {
  CommandRunner(interpreter, command).run();
}

}  // namespace stackel::mod
