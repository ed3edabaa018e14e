#include "stackel/model.h"

#include <fmt/core.h>

#include "api/access.h"
#include "stackel/error.h"

namespace stackel {

const std::string& Constraint::name() const { return model_->constraints[index_].name; }

Var Constraint::dual() const { return ApiAccess::variable(model_, model_->dual_variable(index_)); }

Var Block::var(const std::string& name, double lower, double upper, Domain domain) {
  return ApiAccess::variable(model_,
                             model_->add_variable(index_, name, lower, upper, domain == Domain::integer));
}

std::vector<Var> Block::vars(const std::string& name, int count, double lower, double upper, Domain domain) {
  if (count < 0) throw InputError(fmt::format("'{}' cannot have {} variables", name, count));
  std::vector<Var> made;
  made.reserve(count);
  for (int k = 0; k < count; ++k) made.push_back(var(fmt::format("{}[{}]", name, k), lower, upper, domain));
  return made;
}

void Block::minimize(const Expr& objective, const std::string& name) {
  model_->set_objective(index_, ApiAccess::node(objective, *model_), false, name);
}

void Block::maximize(const Expr& objective, const std::string& name) {
  model_->set_objective(index_, ApiAccess::node(objective, *model_), true, name);
}

Constraint Block::subject_to(const Relation& relation, const std::string& name) {
  const NodeId body = ApiAccess::node(relation.body, *model_);
  return {model_, model_->add_constraint(index_, name, body, relation.lower, relation.upper)};
}

std::vector<Constraint> Block::subject_to(std::initializer_list<Relation> relations) {
  std::vector<Constraint> added;
  added.reserve(relations.size());
  for (const Relation& relation : relations) added.push_back(subject_to(relation));
  return added;
}

Constraint Block::where(const Relation& relation, const std::string& name) {
  const NodeId body = ApiAccess::node(relation.body, *model_);
  return {model_, model_->add_condition(index_, name, body, relation.lower, relation.upper)};
}

Block Block::exists(const std::string& name) {
  return {model_, model_->add_block(BlockKind::exists, index_, name)};
}

const std::string& Block::name() const { return model_->blocks[index_].name; }

Model::Model() : Model(ModelData()) {}

Model::Model(ModelData data) : Block(std::make_shared<ModelData>(std::move(data)), ModelData::kLeader) {}

Block Model::follower(const std::string& name, FollowerOptions options) {
  const int block = model_->add_block(BlockKind::follower, index_, name);
  model_->blocks[block].pessimistic = options.pessimistic;
  return {model_, block};
}

Equilibrium Model::equilibrium() { return {model_, model_->equilibria++}; }

Block Equilibrium::follower(const std::string& name) {
  const int block = model_->add_block(BlockKind::follower, ModelData::kLeader, name);
  model_->blocks[block].equilibrium = index_;
  return {model_, block};
}

void Model::complements(const Relation& first, const Relation& second, const std::string& name) {
  model_->add_pair(name, {name, ApiAccess::node(first.body, *model_), first.lower, first.upper},
                   {name, ApiAccess::node(second.body, *model_), second.lower, second.upper});
}

void Model::complements(const Relation& range, const Expr& price, const std::string& name) {
  complements(range, between(-infinity, price, infinity), name);
}

void Model::sos(int type, const std::vector<Var>& variables, const std::string& name) {
  OrderedSetData set{name, type};
  for (const Var& variable : variables) {
    if (ApiAccess::owner(variable) != model_) throw InputError("a set holds another model's variable");
    set.variables.push_back(variable.index());
  }
  model_->add_ordered_set(std::move(set));
}

Block Model::forall(const std::string& name) {
  return {model_, model_->add_block(BlockKind::forall, index_, name)};
}

Var Model::variable(const std::string& name) const {
  const auto found = model_->variable_by_name.find(name);
  if (found == model_->variable_by_name.end())
    throw InputError(fmt::format("there is no variable '{}'", name));
  return ApiAccess::variable(model_, found->second);
}

std::vector<Var> Model::variables() const {
  std::vector<Var> all;
  all.reserve(model_->variables.size());
  for (int k = 0; k < static_cast<int>(model_->variables.size()); ++k)
    all.push_back(ApiAccess::variable(model_, k));
  return all;
}

std::size_t Model::variable_count() const { return model_->variables.size(); }
std::size_t Model::constraint_count() const { return model_->constraints.size(); }
ProblemClass Model::problem_class() const { return model_->problem_class(); }
const std::vector<std::string>& Model::notes() const { return model_->notes; }

Model Model::clone() const { return Model(*model_); }

}  // namespace stackel
