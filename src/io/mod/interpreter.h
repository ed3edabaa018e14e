#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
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
};

// What a declaration names. Its elements are worked out on first use, so the order of statements is free.
struct Entity {
  const Statement* statement = nullptr;
  int block = 0;                // in the model
  int arity = -1;               // subscripts; -1 until known
  int dimension = -1;           // of a set's members; -1 until known
  bool expanded = false;        // a variable or constraint that has been added to the model
  TupleSet keys;                // of the elements known so far, in the order of the lists below
  std::vector<Value> values;    // of a parameter, variable or objective
  std::vector<SharedSet> sets;  // of a set
  std::vector<int> constraints;
  std::vector<std::string_view> data_places;  // where the data section gave the first elements
  std::optional<Value> data_default;

  Declares what() const { return statement->what; }
  const Syntax* attribute(std::string_view keyword) const;
  const Syntax* definition() const;  // the formula after `=`, or for a set or parameter after `:=`
  bool has_flag(std::string_view keyword) const;
};

// Turns a parsed program into a model. The members are grouped by the file that defines them.
class Interpreter {
 public:
  explicit Interpreter(const Program& program) : program_(program) {}

  ModelData run();

 private:
  friend class DataReader;
  class Frame;
  class Descent;

  struct Dummy {
    std::string_view name;
    Member member;
  };

  // The combinations of an indexing expression, with the dummy name (or none) of each component.
  struct Expansion {
    std::vector<std::string_view> names;
    SharedSet tuples;
  };

  // One item of an indexing expression, as in `(i, j) in ARCS`.
  struct Item {
    const Syntax* set;
    std::span<const Syntax> pattern;
  };

  // build.cpp: declarations become the model
  void declare(const Statement& statement);
  void assign_basbl_block(Entity& entity);
  void process(Entity& entity);
  void add_variables(Entity& entity);
  void add_variable(Entity& entity, Key key);
  void add_constraints(Entity& entity);
  int add_constraint(const Entity& entity, const std::string& name);
  int add_row(const Entity& entity, const std::string& name, Value body, double lower, double upper);
  void set_objective(Entity& entity);
  void for_each_element(const Entity& entity, const std::function<void(Key)>& visit);

  // names.cpp: what a name stands for
  Entity* find_entity(std::string_view name);
  Entity& entity_named(std::string_view name);
  const Member* find_dummy(std::string_view name) const;
  int arity_of(Entity& entity);
  std::vector<Member> subscripts(Entity& entity, const Syntax& use);
  void bind_element(const Entity& entity, Key key, std::string_view place);
  Value element(Entity& entity, Key key, std::string_view place);
  SharedSet set_element(Entity& entity, Key key, std::string_view place);
  Value reference(const Syntax& use);
  Value dual(const Syntax& use);
  void check_parameter(const Entity& entity, Key key, Value value, std::string_view place);
  void check_set(const Entity& entity, const TupleSet& set, std::string_view place);
  Member intern(std::string_view text);
  Member quoted(std::string_view token);
  std::string format_key(Key key) const;
  std::string element_name(std::string_view name, Key key) const;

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
  Value ordered_call(const Syntax& syntax);
  bool holds(const Syntax& syntax);
  bool compare(std::string_view relation, Member left, Member right) const;

  // sets.cpp
  bool is_set(const Syntax& syntax);
  bool is_indexing(const Syntax& braces);
  int dimension_of(const Syntax& syntax);
  int derive_dimension(const Syntax& syntax);
  int dimension_of(Entity& entity);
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

  // indexing.cpp
  static Item item_of(const Syntax& syntax);
  bool is_new_dummy(const Syntax& syntax) const;
  void refuse_huge_product(const Syntax& braces);
  Expansion expand(const Syntax& braces);
  void extend(const Syntax& braces, std::size_t item, std::size_t base, TupleSet& tuples,
              std::vector<std::string_view>& names);
  bool bind(const Syntax& braces, Key key);
  void for_each(const Syntax& braces, const std::function<void(Key)>& visit);
  void spend(double count, std::string_view place);

  [[noreturn]] void fail(std::string_view place, const std::string& cause) const {
    program_.fail(place, cause);
  }
  [[noreturn]] void fail_list(const Syntax& list, const std::string& cause) const;

  const Program& program_;
  ModelData model_;
  std::deque<Entity> entities_;
  std::unordered_map<std::string_view, std::vector<Entity*>> by_name_;
  std::deque<std::string> symbols_;
  std::unordered_map<std::string_view, int> symbol_numbers_;

  std::vector<Dummy> dummies_;
  std::size_t visible_from_ = 0;  // the dummies below belong to the statements that led to this one
  int block_ = 0;
  int depth_ = 0;
  std::string_view place_;  // of the operation being built, for the errors that the model throws

  double repeats_ = 1;  // how often the enclosing loops will come here
  double spent_ = 0;    // index combinations of this statement
  double spent_on_course_to_fail_ = 0;
};

// Enters another declaration, where the current dummies are out of sight.
class Interpreter::Frame {
 public:
  Frame(Interpreter& owner, const Entity& entity)
      : owner_(owner),
        visible_from_(std::exchange(owner.visible_from_, owner.dummies_.size())),
        block_(std::exchange(owner.block_, entity.block)),
        repeats_(std::exchange(owner.repeats_, 1)) {}
  ~Frame() {
    owner_.dummies_.resize(std::exchange(owner_.visible_from_, visible_from_));
    owner_.block_ = block_;
    owner_.repeats_ = repeats_;
  }

 private:
  Interpreter& owner_;
  std::size_t visible_from_;
  int block_;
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

// data.cpp: stores one statement of a data section in its entities.
void read_data(Interpreter& interpreter, const DataStatement& words);

}  // namespace stackel::mod
