// Declarations become the model's blocks, variables, constraints and objectives.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/mod/interpreter.h"
#include "io/mod/mod_reader.h"
#include "stackel/error.h"

namespace stackel::mod {
namespace {

// Data first, then variables, and the leader's formulas last because they may use the followers' duals.
int stage_of(const Entity& entity) {
  if (entity.what() <= Declares::kParam) return 0;
  if (entity.is_decision()) return 1;
  return entity.block == ModelData::kLeader ? 3 : 2;
}

}  // namespace

ModelData Interpreter::run(bool with_late_data) {
  notes_ = program_.notes;
  try {
    open_scopes();
    for (const Statement& statement : program_.statements) declare(statement);
    for (const DataStatement& words : program_.data) read_data(*this, words);
    for (const Command& command : program_.commands) run_command(*this, command);
    if (with_late_data) read_late_data();
    model_.equilibria = program_.equilibria;
    for (int scope = 1; scope < std::ssize(scopes_); ++scope) add_blocks(scope);
    for (int stage = 0; stage < 4; ++stage) {
      for (Entity& entity : entities_) {
        if (stage_of(entity) == stage && !entity.statement->late) process(entity);
      }
    }
    place_ = {};
    if (model_.variables.empty()) fail(place_, "the model has no variables");
    model_.validate();
  } catch (const InputError& error) {
    const bool placed =
        std::any_of(program_.sources.begin(), program_.sources.end(), [&](const SourceText& source) {
          return std::string_view(error.what()).starts_with(source.path + ":");
        });
    if (placed) throw;
    fail(place_, error.what());
  }
  model_.notes = std::move(notes_.lines);
  return std::move(model_);
}

void Interpreter::declare(const Statement& statement) {
  if (program_.basbl && statement.what == Declares::kVar && statement.name.starts_with("l")) {
    multipliers_.insert(statement.name);
    return;
  }
  Entity& entity = entities_.emplace_back(Entity{.statement = &statement, .block = statement.block});
  if (program_.basbl) assign_basbl_block(entity);
  if (statement.what == Declares::kCheck || statement.name == "where") return;
  const auto nested = [&](int inner, int outer) {
    return inner == outer || outer == ModelData::kLeader || scopes_[inner].syntax->parent == outer;
  };
  const auto is_plain_follower = [&](int scope) {
    return scopes_[scope].kind == BlockKind::follower && scopes_[scope].family < 0;
  };
  std::vector<Entity*>& namesakes = by_name_[statement.name];
  for (const Entity* other : namesakes) {
    const bool labels = other->what() > Declares::kVar && entity.what() > Declares::kVar;
    const bool followers = is_plain_follower(other->block) && is_plain_follower(entity.block);
    if (labels ? other->block == entity.block
               : followers || nested(other->block, entity.block) || nested(entity.block, other->block)) {
      fail(statement.name,
           fmt::format("'{}' is already declared, on line {}", statement.name,
                       program_.source_of(other->statement->name).line_of(other->statement->name)));
    }
  }
  namesakes.push_back(&entity);
}

void Interpreter::assign_basbl_block(Entity& entity) {
  const std::string_view name = entity.statement->name;
  const bool inner = entity.what() == Declares::kVar ? name.starts_with("y")
                                                     : name.starts_with("inner_con") || name == "inner_obj";
  if (inner) entity.block = static_cast<int>(scopes_.size()) - 1;
}

void Interpreter::for_each_element(const Entity& entity, const std::function<void(Key)>& visit) {
  for_each_member(entity.block, [&] {
    std::vector<Member> key = member_;
    if (!entity.statement->indexing) return visit(key);
    const std::size_t leading = key.size();
    for_each(*entity.statement->indexing, [&](Key own) {
      key.resize(leading);
      key.insert(key.end(), own.begin(), own.end());
      visit(key);
    });
  });
}

void Interpreter::process(Entity& entity) {
  const Frame frame(*this, entity);
  const Statement& statement = *entity.statement;
  spent_ = spent_on_course_to_fail_ = 0;
  place_ = statement.name;
  arity_of(entity);
  for (int position = 0; position < static_cast<int>(entity.data_places.size()); ++position) {
    const Frame element_frame(*this, entity);
    const std::string_view place = entity.data_places[position];
    const std::vector<Member> key(entity.keys[position].begin(), entity.keys[position].end());
    bind_element(entity, key, place);
    if (entity.what() == Declares::kSet) check_set(entity, *entity.sets[position], place);
    if (entity.what() == Declares::kParam) check_parameter(entity, key, entity.values[position], place);
  }
  const Syntax* const definition = entity.definition();
  const auto set_objectives = [&] {
    for_each_member(entity.block, [&] { set_objective(entity, std::vector(member_)); });
  };
  switch (statement.what) {
    case Declares::kSet: break;
    case Declares::kParam:
      // Working through a recurrence in order keeps the recursion shallow.
      if (definition != nullptr && (!statement.indexing || mentions(*definition, statement.name))) {
        for_each_element(entity, [&](Key key) { element(entity, key, statement.name); });
      }
      break;
    case Declares::kVar: return add_variables(entity);
    case Declares::kMinimize:
    case Declares::kMaximize: return set_objectives();
    case Declares::kCheck:
      return for_each_element(entity, [&](Key key) {
        if (!holds(statement.sides[0])) fail(statement.name, element_name(entity, key) + " does not hold");
      });
    default:
      return program_.basbl && statement.name == "inner_obj" ? set_objectives() : add_constraints(entity);
  }
}

void Interpreter::add_constraints(Entity& entity) {
  for_each_element(entity, [&](Key key) {
    if (entity.is_held(key)) return;
    const int index = add_constraint(entity, element_name(entity, key));
    entity.keys.append(key);
    entity.constraints.push_back(index);
  });
  entity.expanded = true;
}

// Returns the model's constraint, or -1 where it took two.
int Interpreter::add_constraint(const Entity& entity, const std::string& name) {
  const Statement& statement = *entity.statement;
  std::vector<Value> sides;
  sides.reserve(3);
  for (const Syntax& side : statement.sides) sides.push_back(numeric(side));
  place_ = statement.name;
  const std::span<const std::string_view> relations = statement.relations;
  if (std::ranges::count(relations, "complements") > 0) {
    add_pair(statement, name, sides);
    return -1;
  }
  if (sides.size() == 3 && (relations[1] != relations[0] || relations[0][0] == '='))
    fail(relations[1], "a double inequality has '<=' twice or '>=' twice");
  if (sides.size() == 2 || (!sides[0].varies() && !sides[2].varies()))
    return add_row(entity, name, relation_of(sides, relations));
  add_row(entity, name, relation_of(std::span(sides).first(2), relations));
  add_row(entity, name, relation_of(std::span(sides).last(2), relations));
  return -1;
}

// A formula alone, one relation, or a double inequality with constant ends.
ConstraintData Interpreter::relation_of(std::span<const Value> sides,
                                        std::span<const std::string_view> relations) {
  if (sides.size() == 1) return {.body = node_of(sides[0])};
  if (sides.size() == 3) {
    const bool falls = relations[0] == ">=";
    return {.body = node_of(sides[1]),
            .lower = sides[falls ? 2 : 0].number,
            .upper = sides[falls ? 0 : 2].number};
  }
  Value left = sides[0];
  Value right = sides[1];
  double lower = relations[0] == "<=" ? -kInfinity : 0;
  double upper = relations[0] == ">=" ? kInfinity : 0;
  if (std::isinf(left.number) || std::isinf(right.number)) {
    const double bound = std::isinf(right.number) ? right.number : -left.number;
    lower = lower == 0 ? bound : lower;
    upper = upper == 0 ? bound : upper;
    (std::isinf(right.number) ? right : left) = Value{};
  }
  const Term terms[] = {{left.varies() ? left.node : Graph::kOne, left.number},
                        {right.varies() ? right.node : Graph::kOne, -right.number}};
  return {.body = model_.graph.sum(terms), .lower = lower, .upper = upper};
}

void Interpreter::add_pair(const Statement& statement, const std::string& name,
                           std::span<const Value> sides) {
  const std::span<const std::string_view> relations = statement.relations;
  const std::size_t split = std::ranges::find(relations, "complements") - relations.begin() + 1;
  const auto part = [&](std::span<const Value> own, std::span<const std::string_view> between) {
    if (own.size() == 3 && (between[0] != between[1] || own[0].varies() || own[2].varies()))
      fail(between[0], "this double inequality needs constant ends, and '<=' twice or '>=' twice");
    return relation_of(own, between);
  };
  const ConstraintData first = part(sides.first(split), relations);
  model_.add_pair(name, first, part(sides.subspan(split), relations.subspan(split)));
}

int Interpreter::add_row(const Entity& entity, const std::string& name, const ConstraintData& row) {
  const int block = block_of(entity.block, member_);
  return entity.what() == Declares::kWhere
             ? model_.add_condition(block, name, row.body, row.lower, row.upper)
             : model_.add_constraint(block, name, row.body, row.lower, row.upper);
}

void Interpreter::set_objective(Entity& entity, Key key) {
  const Statement& statement = *entity.statement;
  if (entity.is_held(key)) return;
  if (statement.indexing) fail(statement.name, "an objective cannot be indexed; use 'sum'");
  if (statement.what == Declares::kConstraint &&
      (statement.sides.size() != 2 || statement.relations[0][0] != '=' || number(statement.sides[1]) != 0)) {
    fail(statement.name, "in a BASBL file, write the follower's objective as 'inner_obj: FORMULA = 0'");
  }
  const int index = block_of(entity.block, key);
  const BlockData& block = model_.blocks[index];
  if (block.has_objective) {
    fail(statement.name,
         fmt::format("'{}' has an objective already, '{}'; choose one with 'objective NAME;'{}", block.name,
                     block.objective_name,
                     entity.block == 0 ? "; a follower's goes in 'follower { ... }'" : ""));
  }
  const Value objective = numeric(statement.sides[0]);
  place_ = statement.name;
  model_.set_objective(index, node_of(objective), statement.what == Declares::kMaximize,
                       element_name(entity, key));
}

ModelData read_mod(SourceText model, std::vector<SourceText> data) {
  Program program;
  parse(program, std::move(model), false);
  for (SourceText& source : data) parse(program, std::move(source), true);
  return Interpreter(program).run();
}

}  // namespace stackel::mod
