#pragma once

#include <string>
#include <vector>

#include "stackel/model.h"
#include "stackel/options.h"
#include "stackel/result.h"

namespace stackel {

/// Solves the model and verifies the answer. Throws InputError for a model or options that cannot be used.
Result solve(const Model& model, const Options& options = {});

/// For a model with one leader and one follower variable, adds the follower's optimal replies at evenly
/// spaced choices of the leader to the result's record, for `to_html` to draw. Takes a second at most.
void add_reply_samples(const Model& model, const Options& options, Result& result);

struct LevelSummary {
  std::string kind;  ///< leader, follower, pessimistic follower, equilibrium follower, forall or exists
  std::string name;
  int variables = 0;
  int integer_variables = 0;
  int constraints = 0;
  int nonlinear_constraints = 0;
  int equalities = 0;
  std::string objective;  ///< such as "minimize, quadratic"; empty if there is none
};

struct Description {
  ProblemClass problem_class = ProblemClass::single_level;
  std::vector<LevelSummary> levels;
  Method method = Method::automatic;  ///< the one that `solve` would run
  std::string reason;
  std::vector<std::string> notes;           ///< the reader's remarks
  std::vector<std::string> reformulations;  ///< a sentence for each step that would apply
};

/// What was understood of the model, and how it would be solved.
Description describe(const Model& model, const Options& options = {});

/// The independent parts that `solve` would hand to its methods, in the model's own names and units. Their
/// optima add up to the model's.
std::vector<Model> reformulate(const Model& model, const Options& options = {});

/// The single-level problem that the followers' KKT conditions make of a bilevel model, as text; nothing if
/// there is none.
std::optional<std::string> kkt_text(const Model& model);

struct Verification {
  enum class Verdict { feasible, infeasible, undecided };

  Verdict verdict = Verdict::undecided;
  std::optional<double> objective;
  double violation = 0;
  std::vector<FollowerResult> followers;
  std::vector<std::string> faults;  ///< a sentence for each, in the model's own names
};

/// Is this point feasible, would each follower really answer so, and does it hold in every scenario?
Verification verify(const Model& model, const std::vector<NamedValue>& point, const Options& options = {});

/// What happens at one choice of the leader. The faults say why the choice is not open to the leader.
struct Consequences : Verification {
  std::vector<NamedValue> variables;  ///< the leader's and the followers'; empty if there is no reply
  std::vector<NamedValue> duals;
  std::vector<Scenario> scenarios;  ///< the worst of each forall block; a negative margin is a violation
};

/// How each follower answers this choice, or which scenario is worst for it. Values of the followers'
/// variables are ignored, and variables of the leader that have none get their best.
Consequences reply(const Model& model, const std::vector<NamedValue>& choice, const Options& options = {});

}  // namespace stackel
