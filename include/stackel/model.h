#pragma once

#include <initializer_list>
#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "stackel/expr.h"

namespace stackel {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

enum class Domain { continuous, integer };

/// A constraint that stands in a model.
class Constraint {
 public:
  const std::string& name() const;
  /// The rate at which a continuous convex follower's optimal value changes with this constraint's right
  /// side. The leader may use it like a variable.
  Var dual() const;

 private:
  friend class Block;
  Constraint(std::shared_ptr<ModelData> model, int index) : model_(std::move(model)), index_(index) {}

  std::shared_ptr<ModelData> model_;
  int index_;
};

/// One level of a model: the leader, a follower, a `forall` or an `exists`. A handle: copies refer to the
/// same block. An empty name is replaced by a generated one. Misuse throws InputError.
class Block {
 public:
  Var var(const std::string& name, double lower = -infinity, double upper = infinity,
          Domain domain = Domain::continuous);
  Var binary(const std::string& name) { return var(name, 0, 1, Domain::integer); }
  /// The variables `name[0]` to `name[count - 1]`.
  std::vector<Var> vars(const std::string& name, int count, double lower = -infinity, double upper = infinity,
                        Domain domain = Domain::continuous);

  void minimize(const Expr& objective, const std::string& name = "");
  void maximize(const Expr& objective, const std::string& name = "");

  Constraint subject_to(const Relation& relation, const std::string& name = "");
  std::vector<Constraint> subject_to(std::initializer_list<Relation> relations);

  /// In a `forall`: restricts the scenarios.
  Constraint where(const Relation& relation, const std::string& name = "");
  /// In a `forall`: a block of recourse, chosen once the scenario is known.
  Block exists(const std::string& name = "");

  const std::string& name() const;

 protected:
  Block(std::shared_ptr<ModelData> model, int index) : model_(std::move(model)), index_(index) {}

  std::shared_ptr<ModelData> model_;
  int index_;

 private:
  friend class Equilibrium;
  friend class Model;
};

/// Convex followers that see each other and settle in a Nash equilibrium. Among several, the leader chooses.
class Equilibrium {
 public:
  Block follower(const std::string& name = "");

 private:
  friend class Model;
  Equilibrium(std::shared_ptr<ModelData> model, int index) : model_(std::move(model)), index_(index) {}

  std::shared_ptr<ModelData> model_;
  int index_;
};

struct FollowerOptions {
  /// Of its optimal replies the worst for the leader counts, and the leader's constraints hold for every one.
  bool pessimistic = false;
};

enum class ProblemClass;
struct Options;
struct Result;

/// A whole problem, and its leader's block.
class Model : public Block {
 public:
  Model();
  explicit Model(ModelData data);

  Block follower(const std::string& name = "", FollowerOptions options = {});
  Block forall(const std::string& name = "");
  Equilibrium equilibrium();

  /// Two inequalities that both hold, at least one of them with equality.
  void complements(const Relation& first, const Relation& second, const std::string& name = "");
  /// `price` is zero, unless `range` rests at its lower end and it is positive, or at its upper end and it is
  /// negative.
  void complements(const Relation& range, const Expr& price, const std::string& name = "");
  /// A special ordered set of type 1 or 2: all of the variables are zero but for so many neighbours.
  void sos(int type, const std::vector<Var>& variables, const std::string& name = "");

  /// The variable of this name, on any level.
  Var variable(const std::string& name) const;
  std::vector<Var> variables() const;

  std::size_t variable_count() const;
  std::size_t constraint_count() const;
  ProblemClass problem_class() const;
  /// The reader's remarks, such as commands that it skipped.
  const std::vector<std::string>& notes() const;

  /// A model of its own, which later changes to this one do not reach. Plain copies are handles to one model.
  Model clone() const;

  Result solve() const;
  Result solve(const Options& options) const;

  /// The library's own form of the model; its type is not part of the public interface.
  const ModelData& data() const { return *model_; }

 private:
  friend class Evaluator;
  explicit Model(std::shared_ptr<ModelData> shared) : Block(std::move(shared), 0) {}
};

}  // namespace stackel
