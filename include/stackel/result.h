#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace stackel {

class Var;

/// What is known about the problem.
enum class Status { optimal, infeasible, unbounded, limit, error };

/// Why the run ended. `stalled`: the method can make no more progress; the message says why.
enum class StopReason { proved, time_limit, node_limit, memory_limit, interrupted, stalled, failure };

enum class ProblemClass { single_level, bilevel, semi_infinite };

std::string_view to_string(Status status);
std::string_view to_string(StopReason reason);
std::string_view to_string(ProblemClass problem_class);

struct NamedValue {
  std::string name;
  double value = 0;
};

/// A follower's objective at the reported point, and the proven bound on the best it could do there.
struct FollowerResult {
  std::string name;
  std::optional<double> objective;
  std::optional<double> bound;
};

/// A scenario of a `forall` block that binds at the reported point.
struct Scenario {
  std::string block;
  std::vector<NamedValue> values;
  std::vector<NamedValue> recourse;
  double margin = 0;  ///< the slack left in the tightest constraint
};

struct Counts {
  std::int64_t iterations = 0;   ///< rounds of the method's main loop
  std::int64_t nodes = 0;        ///< nodes of the method's own tree
  std::int64_t subproblems = 0;  ///< optimisation problems handed to a lower layer
};

/// The state of a run, in the model's own sign.
struct Progress {
  double seconds = 0;
  std::optional<double> objective;
  std::optional<double> bound;
  std::int64_t open_nodes = 0;
  Counts counts;
};

/// A leaf of the Branch-and-Sandwich tree, with bounds for every variable in the model's order.
struct TreeBox {
  std::vector<double> lower;
  std::vector<double> upper;
  std::string fate;
};

/// The course of a run, kept when Options::record is set.
struct Record {
  std::vector<Progress> history;
  std::vector<TreeBox> boxes;
  /// Leader's choices with the followers' optimal replies, each a value for every variable in the model's
  /// order.
  std::vector<std::vector<double>> replies;
};

/// What the bound, or the claim of infeasibility, rests on.
enum class Proof {
  checked,  ///< stackel's own certificates
  trusted,  ///< in part, another solver's word
};

struct Result {
  Status status = Status::error;
  StopReason stop_reason = StopReason::failure;
  ProblemClass problem_class = ProblemClass::single_level;
  std::string method;
  std::optional<double> objective;    ///< in the model's own sign
  std::optional<double> bound;        ///< proven: no solution is better
  std::vector<NamedValue> variables;  ///< the leader's and the followers'; empty when there is no point
  std::vector<FollowerResult> followers;
  std::vector<Scenario> scenarios;
  std::optional<double> violation;  ///< the largest violation of a constraint or bound at the point
  std::string message;
  double seconds = 0;
  Counts counts;
  Record record;
  std::vector<std::string> reformulations;  ///< a sentence for each step that was applied
  Proof proof = Proof::checked;
  /// By constraint, for each continuous convex follower, or for such a single-level model: the rate at which
  /// its optimal value changes with the right side.
  std::vector<NamedValue> duals;

  /// The value of a variable. Throws InputError when the result holds none.
  double operator[](const Var& variable) const;
  double operator[](std::string_view name) const;
};

}  // namespace stackel
