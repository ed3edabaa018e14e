#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "io/mod/syntax.h"
#include "io/mod/tuple_set.h"
#include "model/model_data.h"

namespace stackel::mod {

// A number, a string, or `number` times a formula.
struct Value {
  double number = 0;
  int symbol = -1;
  NodeId node = kNoNode;

  bool varies() const { return node != kNoNode; }
  bool operator==(const Value&) const = default;
};

// What a declaration names. Its elements are worked out on first use, so the order of statements is free.
struct Entity {
  const Statement* statement = nullptr;
  int block = 0;                // its scope
  int arity = -1;               // subscripts, those of an indexed block first; -1 until known
  int dimension = -1;           // of a set's members; -1 until known
  bool expanded = false;        // a variable or constraint that has been added to the model
  TupleSet keys;                // of the elements known so far, in the order of the lists below
  std::vector<Value> values;    // of a parameter, variable or objective
  std::vector<SharedSet> sets;  // of a set
  std::vector<int> constraints;
  std::vector<std::string_view> data_places;  // where the data section gave the first elements
  std::optional<Value> data_default;
  bool updatable = false;  // data may replace data, after `update data`
  TupleMap current;        // a variable's value from data and commands; NaN where it cannot be worked out
  TupleMap held;           // 1 for a variable that is fixed, and a constraint or objective that is dropped
  TupleMap relaxed;        // a variable's suffix `.relax`

  Declares what() const { return statement->what; }
  const Syntax* attribute(std::string_view keyword) const;
  const Syntax* definition() const;  // the formula after `=`, or for a set or parameter after `:=`
  bool has_flag(std::string_view keyword) const;
  /// Whether this is a variable of the model, and not a name for a formula.
  bool is_decision() const { return what() == Declares::kVar && definition() == nullptr; }
  /// Whether this element is fixed or dropped.
  bool is_held(Key key) const { return held.find(key).value_or(0) != 0; }
  /// Removes the elements that formulas gave.
  void keep_only_data();
};

// A block as it is written. An indexed one stands for a block of the model for each of its keys.
struct Scope {
  BlockKind kind = BlockKind::leader;
  const BlockSyntax* syntax = nullptr;
  int family = -1;          // the indexed scope that it is or stands in
  int arity = -1;           // of an indexed scope; -1 until known
  TupleSet keys;            // likewise
  std::vector<int> blocks;  // the model's, by its family's keys
};

// Turns a parsed program into a model. The members are grouped by the file that defines them.
class Interpreter {
 public:
  explicit Interpreter(const Program& program) : program_(program) {}

  /// Builds the model, without the data after `solve` unless `with_late_data`.
  ModelData run(bool with_late_data = true);

 private:
  friend class CommandRunner;
  friend class DataReader;
  class Frame;
  class Descent;
  struct Sequence;

  struct Dummy {
    std::string_view name;
    Member member;
    const Syntax* set = nullptr;  // that it runs over, unless it is a component of a tuple
  };

  // The combinations of an indexing expression, with the dummy (perhaps nameless) of each component.
  struct Expansion {
    std::vector<Dummy> dummies;
    SharedSet tuples;
  };

  // One item of an indexing expression, as in `(i, j) in ARCS`.
  struct Item {
    const Syntax* set;
    std::span<const Syntax> pattern;

    /// The dummy for one component of the pattern, or a nameless one where there is no pattern.
    Dummy dummy(std::size_t component, Member member) const {
      return {pattern.empty() ? "" : pattern[component].text, member, pattern.size() == 1 ? set : nullptr};
    }
  };

  // scopes.cpp: blocks, and which member of an indexed one is meant
  void open_scopes();
  void add_blocks(int scope);
  int add_block(const Scope& scope, int parent, std::string name);
  int family_arity(int scope);
  void for_each_member(int scope, const std::function<void()>& visit);
  int block_of(int scope, Key key) const;
  std::string scope_name(int scope) const;
  Entity& entity_of(const Syntax& use);
  void check_visible(const Entity& entity, Key key, std::string_view place);

  // build.cpp: declarations become the model
  void declare(const Statement& statement);
  void assign_basbl_block(Entity& entity);
  void process(Entity& entity);
  void add_constraints(Entity& entity);
  int add_constraint(const Entity& entity, const std::string& name);
  int add_row(const Entity& entity, const std::string& name, const ConstraintData& row);
  ConstraintData relation_of(std::span<const Value> sides, std::span<const std::string_view> relations);
  void add_pair(const Statement& statement, const std::string& name, std::span<const Value> sides);
  void set_objective(Entity& entity, Key key);
  void for_each_element(const Entity& entity, const std::function<void(Key)>& visit);

  // variables.cpp: bounds, integrality and values, from declarations and commands
  void add_variables(Entity& entity);
  void add_variable(Entity& entity, Key key);
  void apply_attribute(const Attribute& attribute, VariableData& variable);
  std::pair<double, double> integer_range(const Syntax& set, std::string_view place);
  bool is_relaxed(const Entity& entity, Key key);
  std::optional<double> current_value(const Entity& entity, Key key);
  void fix_at(double value, VariableData& variable, std::string_view place) const;

  // given.cpp: elements from data and commands come first, and those derived from them can be forgotten
  void expect_open_to_data(const Entity& entity, std::string_view name) const;
  int make_room(Entity& entity, Key key, std::string_view place, bool replaces);
  bool add_derived(Entity& entity, Key key);
  void forget_derived();
  void read_late_data();

  // names.cpp: what a name stands for
  Entity* find_entity(std::string_view name);
  Entity& entity_named(std::string_view name);
  const Member* find_dummy(std::string_view name) const;
  int arity_of(Entity& entity);
  std::vector<Member> subscripts(Entity& entity, const Syntax& use);
  void bind_element(const Entity& entity, Key key, std::string_view place);
  Value element(Entity& entity, Key key, std::string_view place);
  SharedSet set_element(Entity& entity, Key key, std::string_view place);
  SharedSet members_for(Entity& entity, const Syntax& formula);
  Value reference(const Syntax& use);
  Value dual(const Syntax& use);
  void check_parameter(const Entity& entity, Key key, Value value, std::string_view place);
  void check_set(const Entity& entity, const TupleSet& set, std::string_view place);
  Member intern(std::string_view text);
  Member quoted(std::string_view token);
  std::string format_key(Key key) const;
  std::string element_name(std::string_view name, Key key) const;
  std::string element_name(const Entity& entity, Key key) const;

  // arithmetic.cpp
  Value evaluate(const Syntax& syntax);
  Value evaluate_form(const Syntax& syntax);
  Value numeric(const Syntax& syntax);
  double number(const Syntax& syntax);
  Member member(const Syntax& syntax);
  NodeId node_of(Value value);
  Value value_of(NodeId node) const;
  Value sum(const Syntax& syntax);
  void add_terms(const Syntax& syntax, double sign, std::vector<Term>& terms, double& constant);
  Value multiply(Value left, Value right);
  Value divide(Value left, Value right, const Syntax& divisor);
  Value extreme(Op op, Value left, Value right);
  Value iterated(const Syntax& syntax);
  Value call(const Syntax& syntax);
  Value constant_call(const Syntax& syntax);
  bool holds(const Syntax& syntax);
  bool compare(std::string_view relation, Member left, Member right) const;

  // sets.cpp
  bool is_set(const Syntax& syntax);
  bool is_indexing(const Syntax& braces);
  int dimension_of(const Syntax& syntax);
  int derive_dimension(const Syntax& syntax);
  int dimension_of(Entity& entity);
  void name_dummies(const Syntax& indexing);
  SharedSet set_of(const Syntax& syntax);
  SharedSet set_operation(std::string_view operation, const SharedSet& left, const SharedSet& right);
  SharedSet iterated_set(const Syntax& syntax);
  std::vector<Member> tuple_of(const Syntax& syntax);
  bool contains(const Syntax& set, Key key);
  struct Range {
    double first;
    double step;
    double count;
  };
  Range range_of(const Syntax& syntax);

  // ordered.cpp
  Sequence sequence_of(const Syntax& set, std::string_view function);
  Sequence sequence_of_dummy(const Syntax& use, std::string_view function);
  Value member_at(const Sequence& sequence, double position, std::string_view function) const;
  Value ordered_call(const Syntax& syntax);
  Value relative_call(const Syntax& syntax);

  // indexing.cpp
  static Item item_of(const Syntax& syntax);
  bool is_new_dummy(const Syntax& syntax) const;
  void refuse_huge_product(const Syntax& braces);
  Expansion expand(const Syntax& braces);
  void extend(const Syntax& braces, std::size_t item, std::size_t base, TupleSet& tuples,
              std::vector<Dummy>& dummies);
  bool bind(const Syntax& braces, Key key);
  void for_each(const Syntax& braces, const std::function<void(Key)>& visit);
  void spend(double count, std::string_view place);

  [[noreturn]] void fail(std::string_view place, const std::string& cause) const {
    program_.fail(place, cause);
  }
  [[noreturn]] void fail_list(const Syntax& list, const std::string& cause) const;

  const Program& program_;
  ModelData model_;
  Notes notes_;
  std::vector<Scope> scopes_;
  std::deque<Entity> entities_;
  std::vector<Entity*> with_derived_;
  std::unordered_map<std::string_view, std::vector<Entity*>> by_name_;
  std::unordered_set<std::string_view> multipliers_;  // the dropped variables of a BASBL file
  std::deque<std::string> symbols_;
  std::unordered_map<std::string_view, int> symbol_numbers_;

  std::vector<Dummy> dummies_;
  std::size_t visible_from_ = 0;  // the dummies below belong to the statements that led to this one
  int block_ = 0;                 // the scope
  std::vector<Member> member_;    // its key, if it is indexed
  int depth_ = 0;
  std::string_view place_;  // of the operation being built, for the errors that the model throws

  double repeats_ = 1;  // how often the enclosing loops will come here
  double spent_ = 0;    // index combinations of this statement
  double spent_on_course_to_fail_ = 0;
};

// Enters another declaration, where the current dummies are out of sight.
class Interpreter::Frame {
 public:
  Frame(Interpreter& owner, const Entity& entity) : Frame(owner, entity.block) {}
  Frame(Interpreter& owner, int block)
      : owner_(owner),
        visible_from_(std::exchange(owner.visible_from_, owner.dummies_.size())),
        block_(std::exchange(owner.block_, block)),
        member_(std::exchange(owner.member_, {})),
        repeats_(std::exchange(owner.repeats_, 1)) {}
  ~Frame() {
    owner_.dummies_.resize(std::exchange(owner_.visible_from_, visible_from_));
    owner_.block_ = block_;
    owner_.member_ = std::move(member_);
    owner_.repeats_ = repeats_;
  }

 private:
  Interpreter& owner_;
  std::size_t visible_from_;
  int block_;
  std::vector<Member> member_;
  double repeats_;
};

// Bounds the recursion through definitions.
class Interpreter::Descent {
 public:
  Descent(Interpreter& owner, std::string_view place) : depth_(owner.depth_) {
    constexpr int kDeepest = 1500;
    if (++depth_ > kDeepest)
      owner.fail(place, "this is defined in terms of itself, or through too many others");
  }
  ~Descent() { --depth_; }

 private:
  int& depth_;
};

/// Stores one statement of a data section in its entities; values for variables only if `with_variables`.
void read_data(Interpreter& interpreter, const DataStatement& words, bool with_variables = true);

/// Carries out one command.
void run_command(Interpreter& interpreter, const Command& command);

}  // namespace stackel::mod
