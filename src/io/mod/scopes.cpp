// Blocks, and which member of an indexed one is meant. A declaration in `follower home {k in K}` is held as
// one entity whose first subscripts are the block's, so data, commands and look-up need nothing of their own.
#include <fmt/core.h>

#include <algorithm>

#include "io/limits.h"
#include "io/mod/interpreter.h"
#include "stackel/suggest.h"

namespace stackel::mod {
namespace {

BlockKind kind_of_keyword(std::string_view keyword) {
  if (keyword.empty()) return BlockKind::leader;
  return keyword == "follower" ? BlockKind::follower
         : keyword == "forall" ? BlockKind::forall
                               : BlockKind::exists;
}

}  // namespace

void Interpreter::open_scopes() {
  static const BlockSyntax basbl_follower{.keyword = "follower", .parent = 0};
  for (const BlockSyntax& block : program_.blocks) {
    const int inherited = block.parent < 0 ? -1 : scopes_[block.parent].family;
    const int family = block.indexing ? static_cast<int>(scopes_.size()) : inherited;
    scopes_.push_back({kind_of_keyword(block.keyword), &block, family});
    const auto is_namesake = [&](const BlockSyntax& other) {
      return &other != &block && other.name == block.name;
    };
    if (block.indexing && std::ranges::any_of(program_.blocks, is_namesake))
      fail(block.name, fmt::format("another block is named '{}' too", block.name));
  }
  scopes_[0].blocks = {ModelData::kLeader};
  if (program_.basbl) scopes_.push_back({BlockKind::follower, &basbl_follower});
}

int Interpreter::add_block(const Scope& scope, int parent, std::string name) {
  if (model_.blocks.size() > kMaxBlocks)
    fail(place_, fmt::format("the model has more than the limit of {} blocks", kMaxBlocks));
  const int block = model_.add_block(scope.kind, parent, std::move(name));
  model_.blocks[block].pessimistic = scope.syntax->pessimistic;
  model_.blocks[block].equilibrium = scope.syntax->equilibrium;
  return block;
}

void Interpreter::add_blocks(int index) {
  Scope& scope = scopes_[index];
  const std::string_view name = scope.syntax->name;
  place_ = scope.syntax->keyword;
  spent_ = spent_on_course_to_fail_ = 0;
  if (scope.family == index) {
    scope.keys = TupleSet(family_arity(index));
    const Frame frame(*this, 0);
    return for_each(*scope.syntax->indexing, [&](Key key) {
      scope.keys.append(key);
      scope.blocks.push_back(add_block(scope, ModelData::kLeader, element_name(name, key)));
    });
  }
  for (const int parent : scopes_[scope.syntax->parent].blocks) {
    scope.blocks.push_back(add_block(
        scope, parent,
        scope.family < 0 ? std::string(name) : model_.blocks[parent].name + "." + scope_name(index)));
  }
}

int Interpreter::family_arity(int scope) {
  if (scopes_[scope].family < 0) return 0;
  Scope& family = scopes_[scopes_[scope].family];
  if (family.arity < 0) {
    const Frame frame(*this, 0);
    family.arity = dimension_of(*family.syntax->indexing);
  }
  return family.arity;
}

void Interpreter::for_each_member(int scope, const std::function<void()>& visit) {
  if (scopes_[scope].family < 0) return visit();
  for_each(*scopes_[scopes_[scope].family].syntax->indexing, [&](Key key) {
    member_.assign(key.begin(), key.end());
    visit();
  });
}

// The key may go on with an element's own subscripts.
int Interpreter::block_of(int scope, Key key) const {
  if (scopes_[scope].family < 0) return scopes_[scope].blocks[0];
  const Scope& family = scopes_[scopes_[scope].family];
  return scopes_[scope].blocks[family.keys.find(key.first(family.arity))];
}

std::string Interpreter::scope_name(int scope) const {
  const std::string_view name = scopes_[scope].syntax->name;
  return std::string(name.empty() ? to_string(scopes_[scope].kind) : name);
}

Entity& Interpreter::entity_of(const Syntax& use) {
  if (use.owner.empty()) return entity_named(use.text);
  const auto is_owner = [&](int scope) { return scopes_[scope].syntax->name == use.owner; };
  const auto is_owned = [&](const Entity& entity) {
    return is_owner(entity.block) ||
           (scopes_[entity.block].family >= 0 && is_owner(scopes_[entity.block].family));
  };
  if (const auto found = by_name_.find(use.text); found != by_name_.end()) {
    for (Entity* entity : found->second) {
      if (is_owned(*entity)) return *entity;
    }
  }
  std::vector<std::string_view> known;
  for (const Scope& scope : scopes_) known.push_back(scope.syntax->name);
  if (std::ranges::count(known, use.owner) == 0) {
    fail(use.owner, fmt::format("'{}' is not a block, and the only suffix is 'dual'{}", use.owner,
                                suggestion(use.owner, known)));
  }
  known.clear();
  for (const Entity& entity : entities_) {
    if (is_owned(entity)) known.push_back(entity.statement->name);
  }
  fail(use.text, fmt::format("'{}' declares no '{}'{}", use.owner, use.text, suggestion(use.text, known)));
}

void Interpreter::check_visible(const Entity& entity, Key key, std::string_view place) {
  const Scope& own = scopes_[block_];
  const Scope& other = scopes_[entity.block];
  const bool is_around = entity.block == block_ || entity.block == own.syntax->parent;
  if (entity.block == 0 || (is_around && std::ranges::equal(member_, key.first(member_.size())))) return;
  if (other.kind == BlockKind::follower &&
      (block_ == 0 || (own.syntax->equilibrium >= 0 && own.syntax->equilibrium == other.syntax->equilibrium)))
    return;
  const bool are_followers = own.kind == BlockKind::follower && other.kind == own.kind;
  fail(place,
       fmt::format("'{}' belongs to the block '{}' and cannot be seen from '{}'{}", place,
                   element_name(scope_name(entity.block), key.first(family_arity(entity.block))),
                   element_name(scope_name(block_), member_),
                   are_followers ? "; followers that see each other stand in one 'equilibrium' block" : ""));
}

}  // namespace stackel::mod
