#include "methods/hybrid/discretisation.h"

#include <numeric>
#include <utility>

#include "evaluate/propagator.h"
#include "methods/hybrid/block_contractor.h"
#include "methods/hybrid/shared_squares.h"
#include "model/algebra.h"
#include "search/known_optimum.h"
#include "single_level/milp/from_problem.h"

namespace stackel {
namespace {

constexpr double kLargestMargin = 1e3;

/// A scenario with this much room is set aside, unless it has had to be taken back this often.
constexpr double kSlack = 1e-4;
constexpr int kMostRecalls = 2;

/// From this many scenarios with recourse on, a global solve treats them one by one, and branches mostly on
/// the design.
constexpr int kLeastBlocks = 3;
constexpr double kDesignPreference = 20;

/// Dividing a few design variables settles most of the scenarios' disjunctions at once.
constexpr double kWidthBeforeDeciding = 0.05;

/// A cut binds only once the design's box is small in all of its variables, which the LP's duals do not show.
constexpr double kWidthExponent = 1;

/// Fits by nonlinear families are ill-conditioned, and their local solves take many steps.
constexpr int kPatience = 8;

/// Fixed scenarios make simpler cuts, so only a requirement that has needed this many gets split and
/// following ones.
constexpr int kScenariosBeforeFollowing = 8;

/// The columns that a cut adds to a relaxation: its nonlinear nodes from `first` on.
std::int64_t columns_of(const Graph& graph, const ScenarioCut& cut, NodeId first) {
  std::vector<NodeId> bodies;
  for (const Row& row : cut.cases[0].rows) bodies.push_back(row.body);
  return std::ranges::count_if(reachable(graph, bodies),
                               [&](NodeId id) { return id >= first && graph[id].op > Op::sum; });
}

/// Do two findings' residuals point much the same way, or do both have none?
bool are_aligned(std::span<const double> a, std::span<const double> b) {
  if (a.empty() || b.empty()) return a.size() == b.size();
  const auto dot = [](auto p, auto q) { return std::inner_product(p.begin(), p.end(), q.begin(), 0.0); };
  return dot(a, b) >= 0.9 * std::sqrt(dot(a, a) * dot(b, b));
}

}  // namespace

Discretisation::Discretisation(const ModelData& model, Graph& graph, Budget& budget)
    : model_(model),
      graph_(graph),
      budget_(budget),
      leader_(high_point_problem(model)),
      margins_(model, graph) {
  leader_.graph = &graph;
  designs_ = box_of(leader_);
  leader_.unknowns.clear();
  for (const int variable : model.leader().variables) leader_.unknowns.push_back(unknown_of(model, variable));
  const std::optional<std::vector<Interval>> box = propagated_box(leader_);
  for (std::size_t k = 0; box && k < box->size(); ++k) designs_[leader_.unknowns[k].index] = (*box)[k];
  leader_.objective = complete_squares(graph, leader_.objective, designs_);
  if (!box) designs_.clear();
  for (std::size_t k = 0; k < designs_.size(); ++k) {
    const double centre = designs_[k].empty() ? 0 : designs_[k].centre();
    last_design_.push_back(model.variables[k].integer ? std::round(centre) : centre);
  }
  leader_.unknowns.push_back({margins_.variable()});
}

bool Discretisation::add(Adversary& adversary, const Finding& finding) {
  LowerLevel& level = adversary.scenarios();
  const int compared = adversary.requirement().conditions.empty() ? level.own_count() : level.size();
  const std::vector<double> own = level.gather(finding.point);
  for (Entry& entry : entries_) {
    if (entry.adversary != &adversary ||
        !std::equal(own.begin(), own.begin() + compared, level.gather(entry.point).begin()))
      continue;
    return renew(entry, finding);
  }
  add_cuts(adversary, finding);
  return true;
}

// A known scenario refutes a design again if it was set aside, or if its margin pushed the wrong way.
bool Discretisation::renew(Entry& entry, const Finding& finding) {
  const bool has_turned = !are_aligned(entry.residuals, finding.residuals);
  if (has_turned) {
    entry.cut = make_scenario_cut(graph_, *entry.adversary, finding, designs_, margins_);
    entry.residuals = finding.residuals;
  }
  entry.recalls += static_cast<int>(!entry.active);
  return !std::exchange(entry.active, true) || has_turned;
}

void Discretisation::add_cuts(Adversary& adversary, const Finding& finding) {
  const auto keep = [&](std::optional<ScenarioCut> cut) {
    if (cut) entries_.push_back({&adversary, finding.point, std::move(*cut), finding.residuals});
    return cut.has_value();
  };
  const bool is_late =
      budget_.is_due(Late::following_cuts, 1 + std::ranges::count(entries_, &adversary, &Entry::adversary),
                     kScenariosBeforeFollowing + 1);
  if (is_late) splits_.try_emplace(&adversary, graph_, adversary.requirement(), margins_);
  const NodeId before_fixed = graph_.size();
  if (!is_late || !keep(splits_.at(&adversary).make(graph_, finding.point)))
    keep(make_scenario_cut(graph_, adversary, finding, designs_, margins_));
  const std::int64_t fixed_columns = columns_of(graph_, entries_.back().cut, before_fixed);
  keep(make_resting_cut(graph_, adversary, finding, designs_, margins_));
  // Its fixed scenario cannot tell whether this cut binds, so it is never set aside.
  if (keep(make_ridge_cut(graph_, adversary, finding, margins_))) entries_.back().recalls = kMostRecalls;
  if (!is_late) return;
  // A following cut has to pay for itself in the fixed ones that it saves.
  const NodeId before_following = graph_.size();
  std::optional<ScenarioCut> following = make_following_cut(graph_, adversary, finding, designs_, margins_);
  if (following && columns_of(graph_, *following, before_following) <= 2 * (fixed_columns + 1))
    keep(std::move(following));
}

double Discretisation::violation_at(const Entry& entry, std::vector<double> design) const {
  for (int k = 0; k < static_cast<int>(design.size()); ++k) {
    if (model_.variables[k].block != ModelData::kLeader) design[k] = entry.point[k];
  }
  return entry.adversary->assess(std::move(design)).violation;
}

bool Discretisation::recall_violated(const std::vector<double>& design, double margin) {
  bool recalled = false;
  for (Entry& entry : entries_) {
    if (entry.active || violation_at(entry, design) <= 1e-9 - margin) continue;
    recalled = entry.active = true;
    ++entry.recalls;
  }
  return recalled;
}

void Discretisation::set_aside_slack(const std::vector<double>& design) {
  for (Entry& entry : entries_) {
    const bool separable = entry.adversary->requirement().has_recourse() && entry.cut.cases.size() == 1;
    if (separable && entry.active && entry.recalls < kMostRecalls)
      entry.active = violation_at(entry, design) > -kSlack;
  }
}

Outcome Discretisation::solve_active(const Problem& base, const Query& query) {
  Problem problem = base;
  std::vector<double> start(base.unknowns.size());
  for (std::size_t k = 0; k + 1 < start.size(); ++k) start[k] = last_design_[base.unknowns[k].index];
  std::vector<const ScenarioCut*> cuts;
  for (const Entry& entry : entries_) {
    if (!entry.active) continue;
    entry.cut.add_to(problem, start);
    cuts.push_back(&entry.cut);
  }
  for (const ScenarioCut* cut : cuts) cut->share_with(problem, start);
  // Over free variables the linear tree can end with no bound on a square, where intervals have one.
  std::optional<Outcome> linear = solve_as_milp(problem, query, budget_);
  if (linear && (linear->status != Status::limit || linear->bound > -kInfinity || budget_.exhausted()))
    return std::move(*linear);

  SpatialHints hints = {.start = start, .descend_from_start = true, .start_patience = kPatience};
  hints.branching.width_exponent = kWidthExponent;
  hints.branching.leading = static_cast<int>(base.unknowns.size());
  hints.branching.width_before_deciding = kWidthBeforeDeciding;
  const auto has_copies = [](const ScenarioCut* cut) { return !cut->copies.empty(); };
  if (base.unknowns.back().upper == 0 && query.node_limit > 1 &&
      budget_.is_due(Late::block_contraction, std::ranges::count_if(cuts, has_copies), kLeastBlocks)) {
    hints.make_contractor = [&](Budget& budget) {
      return [blocks = std::make_shared<BlockContractor>(base, cuts, budget)](
                 std::span<Interval> box, double cutoff) { return blocks->narrow(box, cutoff); };
    };
    hints.branching.leading_weight = kDesignPreference;
  }
  return Spatial(problem).solve(box_of(problem), query, budget_, hints);
}

Outcome Discretisation::solve(const Problem& base, const Query& query) {
  const std::size_t leaders = model_.leader().variables.size();
  while (true) {
    Outcome outcome = solve_active(base, query);
    if (!outcome.has_point() || outcome.status == Status::unbounded)
      return {.status = outcome.status, .bound = outcome.bound};

    auto value = outcome.point.begin() + static_cast<int>(leaders) + 1;
    for (Entry& entry : entries_) {
      for (std::size_t k = 0; entry.active && k < entry.cut.start.size(); ++k) entry.cut.start[k] = *value++;
    }
    const double margin = outcome.point[leaders];
    for (std::size_t k = 0; k < leaders; ++k) {
      last_design_[base.unknowns[k].index] =
          base.unknowns[k].integer ? std::round(outcome.point[k]) : outcome.point[k];
    }
    outcome.point = last_design_;
    if (budget_.exhausted() || !recall_violated(last_design_, margin)) return outcome;
  }
}

// In the debug mode, each new cut must leave the known design some recourse.
void Discretisation::check_known_design(const Problem& base) {
  const KnownOptimum* known = budget_.known_optimum();
  for (; known != nullptr && checked_ < entries_.size(); ++checked_) {
    Problem problem{.graph = &graph_, .unknowns = base.unknowns};
    for (std::size_t k = 0; k + 1 < problem.unknowns.size(); ++k) {
      Unknown& unknown = problem.unknowns[k];
      const double value = known->point[unknown.index];
      const double slack = 1e-9 * (1 + std::abs(value));
      unknown.lower = value - slack;
      unknown.upper = value + slack;
    }
    std::vector<double> start;
    entries_[checked_].cut.add_to(problem, start);
    entries_[checked_].cut.share_with(problem, start);
    if (Spatial(problem).solve({.node_limit = 200}, budget_).status == Status::infeasible)
      KnownOptimum::lost("to a cut for '" + entries_[checked_].adversary->requirement().name + "'");
  }
}

Outcome Discretisation::minimise(double margin, const Query& query, double reach) {
  Problem problem = leader_;
  for (Unknown& unknown : problem.unknowns) {
    const double centre = Interval{unknown.lower, unknown.upper}.centre();
    if (std::isinf(unknown.lower)) unknown.lower = centre - reach;
    if (std::isinf(unknown.upper)) unknown.upper = centre + reach;
  }
  problem.unknowns.back().lower = problem.unknowns.back().upper = margin;
  if (margin == 0) check_known_design(problem);
  Outcome outcome = solve(problem, query);
  if (margin == 0 && outcome.has_point()) set_aside_slack(outcome.point);
  return outcome;
}

Outcome Discretisation::widen_margin(double target, const Query& query) {
  Problem problem = leader_;
  problem.rows.push_back({problem.objective, -kInfinity, target});
  problem.objective = graph_.affine(-1, graph_.variable(margins_.variable()));
  problem.unknowns.back().lower = 0;
  problem.unknowns.back().upper = kLargestMargin;
  return solve(problem, query);
}

}  // namespace stackel
