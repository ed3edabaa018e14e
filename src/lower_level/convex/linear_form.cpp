#include "lower_level/convex/linear_form.h"

#include <fmt/core.h>

#include "lower_level/convex/price_products.h"
#include "model/algebra.h"
#include "single_level/milp/from_problem.h"
#include "single_level/milp/pair_bounds.h"
#include "single_level/milp/switch_products.h"
#include "text/listing.h"

namespace stackel {
namespace {

/// Ranges that hold at every KKT point, from the linear rows and the pairs.
std::vector<Interval> proved_ranges(const Problem& problem, std::span<const int> wanted, Budget& budget) {
  Problem linear = problem;
  linear.objective = Graph::kZero;
  std::erase_if(linear.rows, [&](const Row& row) { return degree(*problem.graph, row.body) > 1; });
  const std::optional<Milp> milp = as_milp(linear, budget);
  if (!milp) return std::vector<Interval>(problem.unknowns.size());
  std::vector<Interval> ranges = bounds_through_pairs(*milp, budget);
  bound_by_lps(*milp, wanted, ranges, budget);
  return ranges;
}

/// Leaves the system as it was unless that makes it linear.
std::optional<Milp> without_switch_products(KktSystem& system, Budget& budget) {
  const std::vector<int> factors = switched_factors(system.graph, system.problem);
  if (factors.empty()) return std::nullopt;
  Graph graph = system.graph;
  Problem problem = system.problem;
  problem.graph = &graph;
  linearise_switch_products(graph, problem, proved_ranges(system.problem, factors, budget));
  std::optional<Milp> milp = as_milp(problem, budget);
  if (!milp) return std::nullopt;
  for (std::size_t row = system.leader_rows; row < system.problem.rows.size(); ++row)
    system.has_plain_followers =
        system.has_plain_followers && problem.rows[row].body == system.problem.rows[row].body;
  system.graph = std::move(graph);
  system.problem = std::move(problem);
  system.problem.graph = &system.graph;
  while (system.names.size() < system.problem.unknowns.size())
    system.names.push_back(fmt::format("product.{}", system.names.size()));
  while (system.row_names.size() < system.problem.rows.size())
    system.row_names.push_back(fmt::format("product.row{}", system.row_names.size()));
  return milp;
}

}  // namespace

LinearKkt linear_form(KktSystem& system, Budget& budget) {
  if (system.is_cut_short) return {};
  LinearKkt form{as_milp(system.problem, budget)};
  if (form.milp || budget.exhausted()) return form;
  if (const Names names = cancel_price_products(system, budget); !names.empty()) {
    system.leader_sees_multipliers = true;
    form.steps.push_back(
        fmt::format("Rewrote price times quantity by the followers' optimality: {}.", listed(names)));
    form.milp = as_milp(system.problem, budget);
  }
  if (!form.milp && (form.milp = without_switch_products(system, budget)))
    form.steps.emplace_back("Made the products with binaries linear.");
  return form;
}

}  // namespace stackel
