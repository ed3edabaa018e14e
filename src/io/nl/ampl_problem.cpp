#include <fmt/core.h>

#include <algorithm>

#include "io/nl/nl_reader.h"
#include "stackel/ampl.h"

namespace stackel {
namespace {

int solve_code(const Result& result) {
  switch (result.status) {
    case Status::optimal: return 0;
    case Status::infeasible: return 200;
    case Status::unbounded: return 300;
    case Status::limit: return 400;
    default: return 500;
  }
}

}  // namespace

AmplProblem::AmplProblem(const std::string& path) {
  nl::NlFile file = nl::read_nl(path);
  rows_ = file.model.constraints.size() - file.model.pairs.size();
  model_ = Model(std::move(file.model));
  options_ = std::move(file.options);
}

std::string AmplProblem::to_sol(const Result& result) const {
  std::string message = result.message;
  std::replace(message.begin(), message.end(), '\n', ' ');  // an empty line would end it
  std::string text = fmt::format("stackel: {}", to_string(result.status));
  if (result.objective) text += fmt::format("; objective {}", *result.objective);
  if (result.bound) text += fmt::format("; bound {}", *result.bound);
  text += fmt::format("{}{}\n\nOptions\n{}\n", message.empty() ? "" : "; ", message, options_.size());
  // A second option of 3 would announce a tolerance for basic variables, which there is none of.
  for (std::size_t k = 0; k < options_.size(); ++k)
    text += fmt::format("{}\n", k == 1 && options_[k] == 3 ? 1 : options_[k]);
  const bool has_duals = result.duals.size() == rows_;
  text += fmt::format("{}\n{}\n{}\n{}\n", rows_, has_duals ? rows_ : 0, model_.variable_count(),
                      result.variables.size());
  for (std::size_t k = 0; has_duals && k < rows_; ++k) text += fmt::format("{}\n", result.duals[k].value);
  for (const NamedValue& variable : result.variables) text += fmt::format("{}\n", variable.value);
  return text + fmt::format("objno 0 {}\n", solve_code(result));
}

}  // namespace stackel
