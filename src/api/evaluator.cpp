#include "stackel/evaluator.h"

#include <cmath>

#include "api/access.h"
#include "model/algebra.h"
#include "stackel/error.h"

namespace stackel {

Evaluator::Evaluator(Model model, const Result& result)
    : model_(std::move(model)),
      status_(result.status),
      has_point_(result.objective.has_value()),
      point_(model_.variable_count(), std::nan("")) {
  const auto& indices = model_.data().variable_by_name;
  for (const NamedValue& known : result.variables) {
    if (const auto found = indices.find(known.name); found != indices.end())
      point_[found->second] = known.value;
  }
}

Evaluator::Evaluator(const Expr& formula, const Result& result)
    : Evaluator(ApiAccess::owner(formula) ? Model(ApiAccess::owner(formula)) : Model(), result) {}

double Evaluator::operator()(const Expr& formula) {
  const ApiAccess::Owner& owner = ApiAccess::owner(formula);
  if (!owner) return ApiAccess::constant(formula);
  if (owner.get() != &model_.data()) throw InputError("the formula belongs to another model");
  if (!has_point_)
    throw InputError("the result holds no point: its status is " + std::string(to_string(status_)));
  point_.resize(owner->variables.size(), std::nan(""));  // the model may have grown
  const NodeId node = ApiAccess::node(formula, *owner);
  const double found = value_at(owner->graph, node, point_);
  for (const int variable : std::isnan(found) ? variables_of(owner->graph, node) : std::vector<int>()) {
    if (!std::isnan(point_[variable])) continue;
    throw InputError("the result has no value for '" + owner->variables[variable].name +
                     "'; the variables of forall and exists blocks are in result.scenarios");
  }
  return found;
}

}  // namespace stackel
