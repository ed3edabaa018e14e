#include "stackel/result.h"

#include <fmt/core.h>

#include <array>

#include "stackel/error.h"
#include "stackel/expr.h"
#include "stackel/options.h"

namespace stackel {

std::string_view to_string(Status status) {
  constexpr std::array kNames = {"optimal", "infeasible", "unbounded", "limit", "error"};
  return kNames.at(static_cast<std::size_t>(status));
}

std::string_view to_string(StopReason reason) {
  constexpr std::array kNames = {"proved",      "time_limit", "node_limit", "memory_limit",
                                 "interrupted", "stalled",    "failure"};
  return kNames.at(static_cast<std::size_t>(reason));
}

std::string_view to_string(ProblemClass problem_class) {
  constexpr std::array kNames = {"single-level", "bilevel", "semi-infinite"};
  return kNames.at(static_cast<std::size_t>(problem_class));
}

std::string_view to_string(Method method) {
  constexpr std::array kNames = {
      "auto",   "sandwich", "sandwich-2014", "sandwich-2020", "kkt",    "penalty", "branch-cut",
      "hybrid", "oa",       "quadratic-oa",  "lp-nlp",        "qp-nlp", "spatial", "robust-cut"};
  return kNames.at(static_cast<std::size_t>(method));
}

double Result::operator[](const Var& variable) const {
  const auto position = static_cast<std::size_t>(variable.index());
  if (position < variables.size() && variables[position].name == variable.name())
    return variables[position].value;
  return (*this)[variable.name()];
}

double Result::operator[](std::string_view name) const {
  for (const NamedValue& variable : variables) {
    if (variable.name == name) return variable.value;
  }
  if (!objective)
    throw InputError(fmt::format("the result holds no point: its status is {}", to_string(status)));
  throw InputError(fmt::format("the result holds no value for '{}'", name));
}

}  // namespace stackel
