// A result for people to read.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/result_text.h"
#include "stackel/io.h"

namespace stackel {
namespace {

constexpr std::size_t kMostValuesShown = 60;

std::string value_table(const std::vector<NamedValue>& values) {
  const bool hide_zeros = values.size() > kMostValuesShown / 2;
  std::vector<const NamedValue*> shown;
  std::size_t zeros = 0;
  std::size_t width = 0;
  for (const NamedValue& value : values) {
    if (hide_zeros && value.value == 0) {
      ++zeros;
    } else if (shown.size() < kMostValuesShown) {
      shown.push_back(&value);
      width = std::max(width, value.name.size());
    }
  }
  std::string text;
  for (const NamedValue* value : shown)
    text += fmt::format("  {:<{}} = {}\n", value->name, width, short_number(value->value));
  if (const std::size_t rest = values.size() - zeros - shown.size(); rest > 0) {
    text += fmt::format("  and {} more that are not 0; --json lists them all\n", rest);
  }
  if (zeros > 0) text += fmt::format("  the other {} variables are 0\n", zeros);
  return text;
}

std::string follower_lines(const std::vector<FollowerResult>& followers) {
  std::string text;
  for (std::size_t k = 0; k < std::min(followers.size(), kMostValuesShown); ++k) {
    const FollowerResult& follower = followers[k];
    text += fmt::format("{}: objective {}", follower.name, short_number(follower.objective));
    if (follower.objective && follower.bound)
      text +=
          fmt::format(", within {:.2g} of its best reply", std::abs(*follower.objective - *follower.bound));
    text += "\n";
  }
  if (followers.size() > kMostValuesShown)
    text +=
        fmt::format("and {} more followers; --json lists them all\n", followers.size() - kMostValuesShown);
  return text;
}

std::string point_text(const std::vector<NamedValue>& variables, const std::vector<FollowerResult>& followers,
                       const std::vector<Scenario>& scenarios) {
  std::string text = variables.empty() ? "" : "\n" + value_table(variables);
  if (!followers.empty() || !scenarios.empty()) text += "\n";
  text += follower_lines(followers);
  for (const Scenario& scenario : scenarios) {
    text += fmt::format("{}: worst case {} (margin {:.2g})\n", scenario.block, value_list(scenario.values),
                        scenario.margin);
    if (!scenario.recourse.empty()) text += fmt::format("  recourse {}\n", value_list(scenario.recourse));
  }
  return text;
}

}  // namespace

std::string short_number(std::optional<double> value) {
  return value ? fmt::format("{:.9g}", *value + 0.0) : "none";
}

std::string value_list(const std::vector<NamedValue>& values) {
  std::string text;
  for (const NamedValue& value : values) {
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", value.name, short_number(value.value));
  }
  return text;
}

std::string effort(const Counts& counts) {
  return fmt::format("{} node{} and {} subproblem{}", counts.nodes, counts.nodes == 1 ? "" : "s",
                     counts.subproblems, counts.subproblems == 1 ? "" : "s");
}

std::string status_sentence(const Result& result) {
  switch (result.status) {
    case Status::optimal: return "Optimal: no solution is better than the bound.";
    case Status::infeasible: return "Infeasible: the problem has no solution.";
    case Status::unbounded: return "Unbounded: the objective can be improved without end.";
    case Status::error: return "Failed: there is no result.";
    default: break;
  }
  const char* const cause = result.stop_reason == StopReason::time_limit     ? "Stopped at the time limit"
                            : result.stop_reason == StopReason::node_limit   ? "Stopped at the node limit"
                            : result.stop_reason == StopReason::memory_limit ? "Stopped at the memory limit"
                            : result.stop_reason == StopReason::interrupted  ? "Interrupted"
                                                                             : "Stopped without a proof";
  return fmt::format("{}: {}.", cause,
                     result.objective ? "this is the best point found" : "no point was found");
}

std::string to_text(const Result& result) {
  std::string text = status_sentence(result) + "\n";
  if (result.proof == Proof::trusted) text += "This trusts a bound from HiGHS; --rigorous would not.\n";
  if (!result.message.empty()) text += result.message + "\n";
  if (result.objective || result.bound) text += "\n";
  if (result.objective) text += fmt::format("objective  {}\n", short_number(result.objective));
  if (result.bound) text += fmt::format("bound      {}\n", short_number(result.bound));
  text += point_text(result.variables, result.followers, result.scenarios);
  return text + fmt::format("\n{} problem, method {}: {} in {:.3f} s\n", to_string(result.problem_class),
                            result.method, effort(result.counts), result.seconds);
}

std::string description_text(const Description& description) {
  std::string text = fmt::format("A {} problem.\n\n", to_string(description.problem_class));
  constexpr const char* kRow = "{:<20} {:>9} {:>8} {:>12} {:>10} {:>11}  {}\n";
  text += fmt::format(kRow, "level", "variables", "integer", "constraints", "nonlinear", "equalities",
                      "objective");
  for (const LevelSummary& level : description.levels) {
    text +=
        fmt::format(kRow, level.name == level.kind ? level.kind : level.kind + " " + level.name,
                    level.variables, level.integer_variables, level.constraints, level.nonlinear_constraints,
                    level.equalities, level.objective.empty() ? "-" : level.objective);
  }
  if (!description.reformulations.empty()) text += "\nReformulations:\n";
  for (const std::string& step : description.reformulations) text += fmt::format("  {}\n", step);
  return text + fmt::format("\nMethod: {}, because {}.\n", to_string(description.method), description.reason);
}

std::string verification_text(const Verification& verification) {
  using Verdict = Verification::Verdict;
  std::string text = verification.verdict == Verdict::feasible     ? "The point is feasible.\n"
                     : verification.verdict == Verdict::infeasible ? "The point is not feasible.\n"
                                                                   : "The point could not be judged.\n";
  for (const std::string& fault : verification.faults) text += fmt::format("  {}\n", fault);
  text += fmt::format("\nobjective  {}\nviolation  {:.2g}\n", short_number(verification.objective),
                      verification.violation);
  for (const FollowerResult& follower : verification.followers) {
    text += fmt::format("{}: objective {}, proven bound on its best reply {}\n", follower.name,
                        short_number(follower.objective), short_number(follower.bound));
  }
  return text;
}

std::string reply_text(const Consequences& reply) {
  using Verdict = Verification::Verdict;
  std::string text = reply.verdict == Verdict::feasible     ? "The choice is feasible.\n"
                     : reply.verdict == Verdict::infeasible ? "The choice is not feasible.\n"
                                                            : "The choice could not be judged.\n";
  for (const std::string& fault : reply.faults) text += fmt::format("  {}\n", fault);
  if (reply.objective) text += fmt::format("\nobjective  {}\n", short_number(reply.objective));
  return text + point_text(reply.variables, reply.followers, reply.scenarios);
}

}  // namespace stackel
