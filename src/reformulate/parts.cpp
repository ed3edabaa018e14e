// Variables are coupled if they share a row, or a term of an objective. A minimum of a sum over a product of
// sets is the sum of the minima, for a follower as for the leader, so groups that are not coupled are
// problems of their own. The same holds for the existence of recourse.
//
// Scenarios couple nothing: what must hold in every scenario must do so row by row, and each part gets a copy
// of the scenario variables that it needs. That takes a set of scenarios which is not empty and which no
// design moves; otherwise the block stays whole.
#include "reformulate/parts.h"

#include <algorithm>
#include <map>
#include <utility>

#include "analyse/coupling.h"
#include "evaluate/compiled_problem.h"
#include "model/algebra.h"
#include "single_level/solve_globally.h"

namespace stackel {
namespace {

constexpr std::int64_t kNodesForAScenario = 100;

/// What goes into one part, by the larger model's indices.
struct Selection {
  std::vector<int> variables;
  std::vector<int> constraints;
  std::map<int, std::vector<Summand>> objectives;  // by block
};

bool has_scenarios_whatever_the_design(const ModelData& model, const BlockData& block,
                                       const Coupling& decisions, Budget& budget) {
  Problem problem{.graph = &model.graph};
  for (const int variable : block.variables) problem.unknowns.push_back(unknown_of(model, variable));
  for (const int condition : block.conditions) {
    if (decisions.variable_in(model.constraints[condition].body) >= 0) return false;
    problem.rows.push_back(row_of(model, condition));
  }
  if (problem.rows.empty()) return !is_empty(box_of(problem));
  return solve_globally(problem, {.feas_tol = 1e-14, .node_limit = kNodesForAScenario}, budget).has_point();
}

/// Sorts the model's variables, rows and terms into groups.
class Grouping {
 public:
  explicit Grouping(const ModelData& model)
      : model_(model),
        decisions_(model.graph, decision_marks(model)),
        scenarios_(model.graph, model.marks_of(BlockKind::forall)),
        anchors_(model.constraints.size(), -1),
        is_whole_(model.blocks.size()) {
    for (const BlockData& block : model.blocks) {
      for (const int index : block.constraints) {
        const ConstraintData& row = model.constraints[index];
        anchors_[index] = decisions_.join(decisions_.tie(row.body), row.dual);
      }
      summands_.push_back(decisions_.summands(block.objective));
      for (const int condition : block.conditions) scenarios_.tie(model.constraints[condition].body);
    }
  }

  /// Couples all that a forall block touches, unless its rows can be told apart.
  void hold_together(int forall, Budget& budget) {
    const BlockData& block = model_.blocks[forall];
    if (has_scenarios_whatever_the_design(model_, block, decisions_, budget)) return;
    is_whole_[forall] = 1;
    std::vector<int> rows = block.constraints;
    int anchor = -1;
    for (const int condition : block.conditions)
      anchor = decisions_.join(anchor, decisions_.tie(model_.constraints[condition].body));
    for (const int exists : block.children) {
      const BlockData& recourse = model_.blocks[exists];
      rows.insert(rows.end(), recourse.constraints.begin(), recourse.constraints.end());
      for (const int variable : recourse.variables) anchor = decisions_.join(anchor, variable);
    }
    for (const int row : rows) anchor = decisions_.join(anchor, anchors_[row]);
    for (const int row : rows) anchors_[row] = anchor;
  }

  /// Numbers the groups that have a row or a nonlinear term. All the others together get the next number,
  /// unless they would be all that makes a split. Returns how many there are.
  int number_groups() {
    numbers_.assign(model_.variables.size(), -1);
    int count = 0;
    const auto number = [&](int variable) {
      if (variable >= 0 && numbers_[decisions_.group(variable)] < 0)
        numbers_[decisions_.group(variable)] = count++;
    };
    for (const int anchor : anchors_) number(anchor);
    for (const std::vector<Summand>& summands : summands_) {
      for (const Summand& summand : summands) {
        if (model_.graph[summand.node].op != Op::variable) number(summand.variable);
      }
    }
    rest_ = count > 1 ? count : 0;
    return rest_ + 1;
  }

  std::vector<Selection> selections() {
    std::vector<Selection> selections(number_groups());
    const auto of = [&](int variable) -> Selection& {
      const int number = variable < 0 ? -1 : numbers_[decisions_.group(variable)];
      return selections[number < 0 ? rest_ : number];
    };
    for (int index = 0; index < static_cast<int>(model_.blocks.size()); ++index) {
      const BlockData& block = model_.blocks[index];
      for (const int variable : block.variables) {
        if (block.kind != BlockKind::forall) of(variable).variables.push_back(variable);
      }
      for (const int row : block.constraints) of(anchors_[row]).constraints.push_back(row);
      for (const Summand& summand : summands_[index]) {
        if (summand.variable >= 0) of(summand.variable).objectives[index].push_back(summand);
      }
    }
    if (rest_ > 0 && selections.back().variables.empty() && selections.back().constraints.empty())
      selections.pop_back();
    return selections;
  }

  /// Adds the scenario variables in the selection's rows, and all that conditions couple to them.
  void add_scenarios(Selection& selection) {
    if (members_.empty()) list_scenario_groups();
    std::vector<NodeId> bodies;
    std::vector<int> groups;
    const auto add_if_whole = [&](int block) {
      const int forall = model_.blocks[block].kind == BlockKind::exists ? model_.blocks[block].parent : block;
      if (is_whole_[forall] != 0) groups.push_back(-1 - forall);
    };
    for (const int variable : selection.variables) add_if_whole(model_.variables[variable].block);
    for (const int row : selection.constraints) {
      bodies.push_back(model_.constraints[row].body);
      add_if_whole(model_.constraints[row].block);
    }
    for (const NodeId id : reachable(model_.graph, bodies)) {
      if (model_.graph[id].op == Op::variable && scenarios_.variable_in(id) >= 0)
        groups.push_back(scenario_group(model_.graph[id].a));
    }
    std::ranges::sort(groups);
    groups.erase(std::unique(groups.begin(), groups.end()), groups.end());
    for (const int group : groups) {
      const Selection& members = members_[group];
      selection.variables.insert(selection.variables.end(), members.variables.begin(),
                                 members.variables.end());
      selection.constraints.insert(selection.constraints.end(), members.constraints.begin(),
                                   members.constraints.end());
    }
  }

 private:
  static std::vector<char> decision_marks(const ModelData& model) {
    std::vector<char> marks = model.marks_of(BlockKind::forall);
    for (char& mark : marks) mark = static_cast<char>(mark == 0);
    return marks;
  }

  /// A block that stays whole is one group, with a negative number.
  int scenario_group(int variable) {
    const int block = model_.variables[variable].block;
    return is_whole_[block] != 0 ? -1 - block : scenarios_.group(variable);
  }

  void list_scenario_groups() {
    for (const int forall : model_.blocks_of(BlockKind::forall)) {
      for (const int variable : model_.blocks[forall].variables)
        members_[scenario_group(variable)].variables.push_back(variable);
      for (const int condition : model_.blocks[forall].conditions) {
        const int variable = scenarios_.variable_in(model_.constraints[condition].body);
        members_[variable < 0 ? -1 - forall : scenario_group(variable)].constraints.push_back(condition);
      }
    }
  }

  const ModelData& model_;
  Coupling decisions_;  // of all variables but the scenarios
  Coupling scenarios_;
  std::vector<int> anchors_;                    // by constraint: a variable of its group, or -1
  std::vector<char> is_whole_;                  // by block
  std::vector<std::vector<Summand>> summands_;  // by block
  std::vector<int> numbers_;                    // by the first variable of a group
  int rest_ = 0;
  std::map<int, Selection> members_;  // by group of scenario variables
};

/// Builds a part in time that follows its own size.
class Extraction {
 public:
  Extraction(ModelData& whole, Selection selection) : whole_(whole), selection_(std::move(selection)) {
    std::ranges::sort(selection_.variables);
    std::ranges::sort(selection_.constraints);
    blocks_[ModelData::kLeader] = ModelData::kLeader;
    copy_traits(ModelData::kLeader, ModelData::kLeader);
  }

  /// `constant` is added to the leader's objective.
  Part build(double constant) && {
    for (const int variable : selection_.variables) add_variable(variable);
    for (const int row : selection_.constraints) add_constraint(row);
    // The methods take an empty list of values for no point.
    if (part_.variables.empty()) part_.model.add_variable(ModelData::kLeader, "", 0, 0, false);
    selection_.objectives[ModelData::kLeader].push_back({Graph::kOne, constant, -1});
    std::vector<NodeId> formulas;
    for (const int row : selection_.constraints) formulas.push_back(whole_.constraints[row].body);
    for (const auto& [block, summands] : selection_.objectives)
      formulas.push_back(sum_of(whole_.graph, summands));
    formulas = copy_formulas(whole_.graph, formulas, part_.model.graph, std::move(variable_nodes_));
    auto formula = formulas.begin();
    for (ConstraintData& row : part_.model.constraints) row.body = *formula++;
    for (const auto& entry : selection_.objectives)
      part_.model.blocks[block_for(entry.first)].objective = *formula++;
    return std::move(part_);
  }

 private:
  void copy_traits(int from, int to) {
    const BlockData& source = whole_.blocks[from];
    BlockData& block = part_.model.blocks[to];
    block.has_objective = source.has_objective;
    block.maximize = source.maximize;
    block.objective_name = source.objective_name;
    block.scale = source.scale;
    if (whole_.graph.is_constant(source.offset))
      block.offset = part_.model.graph.constant(whole_.graph[source.offset].value);
  }

  int block_for(int index) {
    if (const auto found = blocks_.find(index); found != blocks_.end()) return found->second;
    const BlockData& source = whole_.blocks[index];
    const int block = part_.model.add_block(source.kind, block_for(source.parent), source.name);
    copy_traits(index, block);
    return blocks_[index] = block;
  }

  void note_variable(int from, int to) {
    part_.variables.push_back(from);
    part_.model.variables[to].unit = whole_.variables[from].unit;
    part_.model.variables[to].start = whole_.variables[from].start;
    variable_nodes_[whole_.node(from)] = part_.model.node(to);
  }

  void add_variable(int index) {
    const VariableData& source = whole_.variables[index];
    note_variable(index, part_.model.add_variable(block_for(source.block), source.name, source.lower,
                                                  source.upper, source.integer));
  }

  void add_constraint(int index) {
    const ConstraintData& source = whole_.constraints[index];
    const auto add = std::ranges::binary_search(whole_.blocks[source.block].conditions, index)
                         ? &ModelData::add_condition
                         : &ModelData::add_constraint;
    const int row =
        (part_.model.*add)(block_for(source.block), source.name, Graph::kZero, source.lower, source.upper);
    part_.model.constraints[row].scale = source.scale;
    if (source.dual >= 0) note_variable(source.dual, part_.model.dual_variable(row));
  }

  ModelData& whole_;
  Selection selection_;
  Part part_;
  std::map<int, int> blocks_;
  std::unordered_map<NodeId, NodeId> variable_nodes_;
};

}  // namespace

Part single_level_part(ModelData& model) {
  const BlockData& leader = model.leader();
  return Extraction(
             model,
             {leader.variables, leader.constraints, {{ModelData::kLeader, {{leader.objective, 1, -1}}}}})
      .build(0);
}

std::vector<Part> independent_parts(ModelData& model, double& constant, Budget& budget) {
  Grouping grouping(model);
  const std::vector<int> foralls = model.blocks_of(BlockKind::forall);
  for (const int forall : foralls) grouping.hold_together(forall, budget);
  std::vector<Selection> selections = grouping.selections();
  constant = constant_of(model.graph, model.leader().objective);
  const double own_constant = selections.size() == 1 ? std::exchange(constant, 0) : 0;
  std::vector<Part> parts;
  parts.reserve(selections.size());
  for (Selection& selection : selections) {
    if (!foralls.empty()) grouping.add_scenarios(selection);
    parts.push_back(Extraction(model, std::move(selection)).build(own_constant));
  }
  return parts;
}

}  // namespace stackel
