// The KKT reformulation as text, for users to inspect.

#include <fmt/core.h>

#include <cmath>

#include "lower_level/convex/kkt_system.h"
#include "lower_level/convex/linear_form.h"
#include "model/algebra.h"

namespace stackel {
namespace {

std::string declaration(const std::string& name, const Unknown& unknown) {
  std::string text = fmt::format("var {}{}", name, unknown.integer ? " integer" : "");
  if (unknown.lower > -kInfinity)
    text += fmt::format(" >= {}{}", unknown.lower, unknown.upper < kInfinity ? "," : "");
  if (unknown.upper < kInfinity) text += fmt::format(" <= {}", unknown.upper);
  return text + ";\n";
}

std::string relation(const std::string& body, const Row& row) {
  if (row.lower == row.upper) return fmt::format("{} = {}", body, row.lower);
  if (row.upper == kInfinity) return fmt::format("{} >= {}", body, row.lower);
  if (row.lower == -kInfinity) return fmt::format("{} <= {}", body, row.upper);
  return fmt::format("{} <= {} <= {}", row.lower, body, row.upper);
}

}  // namespace

std::string kkt_reformulation(const ModelData& model) {
  Budget unlimited;
  KktSystem system(model, unlimited);
  const std::size_t own_pairs = system.problem.disjunctions.size();
  linear_form(system, unlimited);
  const bool rewritten = system.problem.objective != model.leader().objective;
  const auto text_of = [&](NodeId formula) {
    return format_formula(system.graph, formula, [&](int variable) { return system.names[variable]; });
  };
  std::string text;
  for (const Unknown& unknown : system.problem.unknowns)
    text += declaration(system.names[unknown.index], unknown);
  const BlockData& leader = model.leader();
  if (rewritten) text += "# Products are rewritten by the conditions below; the value is the same.\n";
  text += fmt::format("{} {}: {};\n", leader.maximize ? "maximize" : "minimize",
                      leader.has_objective ? leader.objective_name : "objective",
                      text_of(system.graph.affine(leader.sign(), system.problem.objective)));
  for (size_t row = 0; row < system.problem.rows.size(); ++row) {
    const Row& data = system.problem.rows[row];
    text += fmt::format("subject to {}: {};\n", system.row_names[row], relation(text_of(data.body), data));
  }
  for (const KktFollower& follower : system.followers) {
    for (const KktCondition& condition : follower.conditions) {
      if (condition.column < 0) continue;
      text += fmt::format("subject to {0}.complementary: {0} >= 0 complements {1} {2} {3};\n",
                          system.names[condition.multiplier], system.names[condition.column],
                          condition.sign > 0 ? ">=" : "<=", condition.side);
    }
  }
  const auto side_of = [&](const Row& row) { return relation(text_of(row.body), row); };
  for (const Disjunction& pair : std::span(system.problem.disjunctions).subspan(own_pairs)) {
    const std::string part = text_of(pair[0].rows[0].body);
    text += fmt::format("subject to {0}.complementary: {0} >= 0 complements {1};\n", part,
                        side_of(pair[1].rows[0]));
  }
  return text;
}

}  // namespace stackel
