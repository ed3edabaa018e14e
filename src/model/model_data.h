#pragma once

#include <array>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/graph.h"
#include "model/numbers.h"
#include "stackel/result.h"

namespace stackel {

enum class BlockKind { leader, follower, forall, exists };

const char* to_string(BlockKind kind);

/// A model's variable k is the graph's variable k.
struct VariableData {
  std::string name;
  double lower = -kInfinity;
  double upper = kInfinity;
  bool integer = false;
  int block = 0;
  int dual_of = -1;  // the follower's constraint whose dual this is; such a variable is in no block's list
  std::optional<double> start;  // the user's guess
  double unit = 1;              // in a scaled model, the written variable is this many times as large

  STACKEL_FIELDS(name, lower, upper, integer, block, dual_of, start, unit)
};

/// lower <= body <= upper, where the body is the written left side minus the right side.
struct ConstraintData {
  std::string name;
  NodeId body = Graph::kZero;
  double lower = -kInfinity;
  double upper = kInfinity;
  int block = 0;
  int dual = -1;     // the variable that stands for its dual, if the model uses it
  double scale = 1;  // in a scaled model, the factor on the written constraint

  STACKEL_FIELDS(name, body, lower, upper, block, dual, scale)
};

struct BlockData {
  BlockKind kind = BlockKind::leader;
  std::string name;
  int parent = -1;
  std::vector<int> children;
  std::vector<int> variables;
  std::vector<int> constraints;
  std::vector<int> conditions;  // a forall's `where` constraints, which are not among `constraints`
  bool has_objective = false;
  bool maximize = false;
  NodeId objective = Graph::kZero;  // always to be minimised: the written one is sign() times this
  std::string objective_name;
  // In a scaled model, objective + offset is `scale` times the one that was written.
  double scale = 1;
  NodeId offset = Graph::kZero;
  bool pessimistic = false;  // of a follower's optimal replies, the worst for the leader counts
  int equilibrium = -1;      // followers with the same number see each other

  double sign() const { return maximize ? -1 : 1; }

  STACKEL_FIELDS(kind, name, parent, children, variables, constraints, conditions, has_objective, maximize,
                 objective, objective_name, scale, offset, pessimistic, equilibrium)
};

/// Complementarity between two of the leader's constraints. The body of `price` is zero, unless that of
/// `bounded` rests at its lower side and it is positive, or at its upper side and it is negative.
struct PairData {
  int bounded;
  int price;

  STACKEL_FIELDS(bounded, price)
};

/// A special ordered set: all variables are zero but for `width` neighbours, which is 1 or 2.
struct OrderedSetData {
  std::string name;
  int width = 1;
  std::vector<int> variables;

  STACKEL_FIELDS(name, width, variables)
};

/// A whole model. The functions that add to it throw InputError on misuse, with no file position.
struct ModelData {
  static constexpr int kLeader = 0;

  ModelData();

  /// An empty name is replaced by a generated one.
  int add_block(BlockKind kind, int parent, std::string name = "");
  /// Returns the variable's index. Names are unique in the model.
  int add_variable(int block, std::string name, double lower, double upper, bool integer);
  int add_constraint(int block, std::string name, NodeId body, double lower, double upper);
  int add_condition(int block, std::string name, NodeId body, double lower, double upper);
  /// Only the bodies and sides of the two count. They have two finite sides between them, or fewer.
  void add_pair(const std::string& name, ConstraintData first, ConstraintData second);
  void add_ordered_set(OrderedSetData set);
  void set_bounds(int variable, double lower, double upper);
  /// `written` is the objective in the user's own sign.
  void set_objective(int block, NodeId written, bool maximize, std::string name = "");
  /// The index of the variable `constraint.dual`, made on first use.
  int dual_variable(int constraint);

  /// Replaces nodes in all constraints and objectives, or throws and changes none. Returns whether any
  /// changed.
  bool substitute_everywhere(std::unordered_map<NodeId, NodeId> replacements);

  /// Checks that each formula uses only the variables that its block can see.
  void validate() const;

  const BlockData& leader() const { return blocks[kLeader]; }
  NodeId node(int variable) const { return graph.variable(variable); }
  /// The indices of the blocks of one kind.
  std::vector<int> blocks_of(BlockKind kind) const;
  /// For each variable, whether it belongs to a block of this kind.
  std::vector<char> marks_of(BlockKind kind) const;
  /// The constraints' bodies, and then each block's objective and offset.
  std::vector<NodeId> formulas() const;
  ProblemClass problem_class() const;
  bool uses_duals() const;
  /// A block's objective, and then the bodies of its constraints.
  std::vector<NodeId> formulas_of(int block) const;
  /// Replaces as many of those as are given.
  void set_formulas_of(int block, std::span<const NodeId> formulas);
  /// Whether it has no equilibrium, pessimistic follower, pair or ordered set. The methods take no other.
  bool is_ordinary() const;
  /// A follower's multiplier of the constraint, for its minimised objective, per unit of `constraint.dual`.
  double multiplier_per_dual(const ConstraintData& constraint) const;
  std::string format(NodeId formula) const;
  /// "x = 2, y = 0.5", in the written units, cut short after a few variables.
  std::string format_values(std::span<const int> listed, std::span<const double> point) const;

  Graph graph;
  std::vector<VariableData> variables;
  std::vector<ConstraintData> constraints;
  std::vector<BlockData> blocks;
  std::vector<PairData> pairs;
  std::vector<OrderedSetData> ordered_sets;
  int equilibria = 0;
  std::array<int, 4> block_counts{};  // by kind, of the blocks that `add_block` made
  std::unordered_map<std::string, int> variable_by_name;
  std::vector<std::string> notes;  // the reader's remarks for the user, such as skipped commands

  STACKEL_FIELDS(graph, variables, constraints, blocks, pairs, ordered_sets, equilibria, block_counts,
                 variable_by_name, notes)
};

}  // namespace stackel
