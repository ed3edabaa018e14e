#include "methods/robust_cut/robust_cut.h"

#include <fmt/core.h>

#include <algorithm>

#include "methods/robust_cut/scenario_hooks.h"
#include "model/problem.h"
#include "model/tolerances.h"
#include "search/bookmark.h"
#include "single_level/milp/from_problem.h"

namespace stackel {
namespace {

/// A scenario is reported if its margin is below this, or the least of all.
constexpr double kReportedMargin = 1e-3;
/// Of what verification puts down to rounding. A proof's own sums need most of it.
constexpr double kShareOfRounding = 0.75;
/// So many trees in a row may end without a better bound or design.
constexpr int kMostIdleTrees = 50;

/// The design's own problem. The other levels' columns are fixed, so that its points are the model's.
std::optional<Milp> master_of(const ModelData& model, Budget& budget) {
  Problem problem = high_point_problem(model);
  for (Unknown& unknown : problem.unknowns) {
    if (model.variables[unknown.index].block != ModelData::kLeader) unknown = {unknown.index, 0, 0};
  }
  return as_milp(problem, budget);
}

std::vector<Scenario> tightest_scenarios(std::deque<Examiner>& examiners, std::span<const double> design,
                                         double tolerance) {
  std::vector<std::pair<Extreme, Examiner*>> found;
  for (Examiner& examiner : examiners) {
    if (Extreme worst = examiner.search(design, tolerance); !worst.scenario.empty())
      found.emplace_back(std::move(worst), &examiner);
  }
  std::ranges::stable_sort(found, std::greater(), [](const auto& entry) { return entry.first.value; });
  std::vector<Scenario> scenarios;
  for (const auto& [worst, examiner] : found) {
    const double binding = std::max(kReportedMargin, -10 * found[0].first.value);
    if (scenarios.empty() || -worst.value <= std::min(binding, 0.1))
      scenarios.push_back(examiner->describe(design, worst));
  }
  return scenarios;
}

/// A tree ends with a design that is best for the scenarios that it knows. If its proof fails, the next knows
/// more.
Outcome search_designs(const Milp& master, std::deque<Examiner>& examiners, Query query, Budget& budget) {
  ScenarioHooks hooks(master, examiners, query, budget);
  const Outcome& best = hooks.best();
  const auto is_closed = [&] {
    return best.has_point() && best.objective - hooks.bound() <= query.gap_at(best.objective);
  };
  Bookmark bookmark(budget, "scenario cuts", query, [&] { return milp_bytes(master); });
  if (const std::string saved = bookmark.saved(); !saved.empty()) hooks.load(saved);
  query.lasting = true;
  for (int idle = 0; idle < kMostIdleTrees && !is_closed() && !budget.finished(); ++idle) {
    if (bookmark) bookmark.save(hooks.news());
    ++budget.counts.iterations;
    if (best.has_point()) query.cutoff = best.objective - 0.9 * query.gap_at(best.objective);
    query.node_limit = budget.nodes_left();
    query.top_level = hooks.lets_tree_report();
    const double before = hooks.bound();
    Tree tree(hooks.master_with_cuts(), {.root_cut_rounds = 100, .general_cuts = false});
    const Outcome& found = tree.solve(query, budget, &hooks);
    hooks.raise_bound(found.bound);
    if (hooks.bound() > before) idle = 0;
    budget.report(best.objective, hooks.bound(), 0);
    if (is_closed() || hooks.met_a_ray() || hooks.bound() == kInfinity) break;
    const bool has_news =
        found.status == Status::optimal && (hooks.prove(found.point) || hooks.has_new_cut());
    if (!has_news && !hooks.widen_margin()) break;
  }
  Outcome outcome{is_closed() ? Status::optimal : Status::limit, best.point, best.objective,
                  std::min(hooks.bound(), best.objective)};
  if (outcome.bound == kInfinity) outcome.status = Status::infeasible;
  if (outcome.status == Status::infeasible) outcome.message = hooks.conflict();
  if (hooks.met_a_ray()) outcome.message = "No scenario was found that bounds the objective.";
  return outcome;
}

}  // namespace

std::optional<std::string> robust_cut_refusal(const ModelData& model, Budget& budget) {
  if (model.problem_class() != ProblemClass::semi_infinite) return "it needs a forall block";
  if (!model.blocks_of(BlockKind::follower).empty()) return "followers and forall blocks cannot be combined";
  for (const int block : model.blocks_of(BlockKind::forall)) {
    if (linear_forall(model, block, budget)) continue;
    return fmt::format(
        "'{}' is not linear in the design, the scenario and continuous recourse, over a bounded polyhedron "
        "or an ellipsoid "
        "that the design does not move; use --method hybrid",
        model.blocks[block].name);
  }
  if (master_of(model, budget)) return std::nullopt;
  return "the design's own constraints are not linear, or its objective is not convex quadratic; use "
         "--method hybrid";
}

Outcome solve_by_robust_cut(const ModelData& model, const Options& options, Budget& budget) {
  std::optional<Milp> master = master_of(model, budget);
  std::deque<LinearForall> blocks;
  std::deque<Examiner> examiners;
  for (const int block : model.blocks_of(BlockKind::forall)) {
    std::optional<LinearForall> read = linear_forall(model, block, budget);
    if (!read) return {};  // the budget ran out
    const LinearForall& forall = blocks.emplace_back(std::move(*read));
    for (const LinearDemand& demand : forall.demands)
      examiners.emplace_back(model, forall.set, demand, kShareOfRounding * kVerifyingRounding, budget);
  }
  if (!master) return {};
  Outcome outcome = search_designs(*master, examiners, top_level_query(options), budget);
  if (outcome.has_point()) outcome.scenarios = tightest_scenarios(examiners, outcome.point, options.feas_tol);
  return outcome;
}

}  // namespace stackel
