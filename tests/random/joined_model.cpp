#include "random/joined_model.h"

namespace stackel::sample {
namespace {

template <class T>
void append(std::vector<T>& list, const std::vector<T>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

void renumber(Formula& formula, int shift) {
  for (Product& product : formula.products) {
    for (Factor& factor : product.factors) {
      for (Factor::Entry& entry : factor.entries) entry.variable += shift;
    }
  }
}

void renumber(Level& level, int shift) {
  for (int& variable : level.free) variable += shift;
  for (Definition& definition : level.definitions) {
    definition.variable += shift;
    renumber(definition.value, shift);
  }
  for (Row& row : level.rows) renumber(row.body, shift);
  renumber(level.objective, shift);
}

void renumber(RandomModel& model, int shift) {
  renumber(model.leader, shift);
  for (Level& follower : model.followers) renumber(follower, shift);
  for (Requirement& requirement : model.requirements) {
    renumber(requirement.scenarios, shift);
    renumber(requirement.recourse, shift);
  }
}

void absorb(Level& level, const Level& other) {
  append(level.free, other.free);
  append(level.definitions, other.definitions);
  append(level.rows, other.rows);
  append(level.objective.products, other.objective.products);
  level.objective.constant += other.objective.constant;
}

bool starts_with_a_box(const RandomModel& model) {
  if (model.requirements.empty()) return false;
  const Level& scenarios = model.requirements[0].scenarios;
  return scenarios.rows.empty() && scenarios.definitions.empty();
}

void share_blocks(RandomModel& first, RandomModel& second) {
  if (!first.followers.empty() && !second.followers.empty()) {
    absorb(first.followers[0], second.followers[0]);
    second.followers.erase(second.followers.begin());
  }
  if (starts_with_a_box(first) && starts_with_a_box(second)) {
    absorb(first.requirements[0].scenarios, second.requirements[0].scenarios);
    absorb(first.requirements[0].recourse, second.requirements[0].recourse);
    second.requirements.erase(second.requirements.begin());
  }
}

/// A new variable of the leader's must reach |a + b|, which it always can.
void link(RandomModel& model, int a, int b) {
  const int slack = static_cast<int>(model.variables.size());
  model.variables.push_back({0, 1000, false});
  model.leader.free.push_back(slack);
  for (const double sign : {-1.0, 1.0})
    model.leader.rows.push_back({{0, {{1, {{Function::identity, {{a, sign}, {b, sign}, {slack, -1}}}}}}}});
}

}  // namespace

RandomModel joined(RandomModel first, RandomModel second, Joint joint) {
  renumber(second, static_cast<int>(first.variables.size()));
  append(first.variables, second.variables);
  if (joint.link_leaders) link(first, first.leader.free.at(0), second.leader.free.at(0));
  if (joint.share_blocks) share_blocks(first, second);
  absorb(first.leader, second.leader);
  append(first.followers, second.followers);
  append(first.requirements, second.requirements);
  return first;
}

}  // namespace stackel::sample
