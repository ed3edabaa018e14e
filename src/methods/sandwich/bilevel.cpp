#include "methods/sandwich/bilevel.h"

#include <numeric>

#include "analyse/parallel_rows.h"
#include "model/algebra.h"
#include "model/tolerances.h"

namespace stackel {
namespace {

/// Followers see only the leader, so together they act as one whose objective is the sum of theirs.
Problem joint_problem(const ModelData& model, Graph& graph, std::span<const int> blocks) {
  Problem problem{.graph = &graph};
  for (const int index : blocks) {
    const BlockData& block = model.blocks[index];
    problem.objective = graph.add(problem.objective, block.objective);
    for (const int variable : block.variables) problem.unknowns.push_back(unknown_of(model, variable));
    for (const int constraint : block.constraints) problem.rows.push_back(row_of(model, constraint));
  }
  merge_parallel_rows(graph, problem.rows);
  return problem;
}

/// Does the follower have integer variables, and a constraint that a continuous variable of the leader moves?
bool has_jumps(const LowerLevel& follower) {
  const auto is_continuous_parameter = [&](int k) {
    return k >= follower.own_count() && !follower.is_integer(k);
  };
  return follower.has_integers() && std::ranges::any_of(follower.compiled().rows, [&](const TapeRow& row) {
           return std::ranges::any_of(row.function.variables, is_continuous_parameter);
         });
}

/// Fills in the infinite ends of `box` from the problem's constraints. False if those conflict.
bool derive_bounds(Spatial& solver, std::span<Interval> box, Budget& budget) {
  std::vector<int> wanted;
  for (int k = 0; k < static_cast<int>(box.size()); ++k) {
    if (!box[k].bounded()) wanted.push_back(k);
  }
  if (wanted.empty()) return true;
  std::vector<Interval> tight(box.begin(), box.end());
  if (!solver.tighten(tight, kInfinity, wanted, budget)) return false;
  for (const int k : wanted) box[k] = tight[k];
  return true;
}

}  // namespace

Bilevel::Bilevel(const ModelData& source, const Options& run_options, Budget& run_budget)
    : model(source),
      options(run_options),
      budget(run_budget),
      settings(run_options),
      convex_parts(settings.separates_convex_parts() ? ConvexParts::of(source, run_budget) : nullptr),
      graph(convex_parts ? convex_parts->system->graph : source.graph),
      high_point(high_point_problem(source)),
      blocks(source.blocks_of(BlockKind::follower)) {
  high_point.graph = &graph;
  const std::size_t group = settings.merges_followers() ? blocks.size() : 1;
  for (std::size_t first = 0; first < blocks.size(); first += group) {
    LowerLevel& follower = *followers.emplace_back(
        std::make_unique<LowerLevel>(model, joint_problem(model, graph, {&blocks[first], group})));
    for (int k = follower.own_count(); k < follower.size() && is_searched(static_cast<int>(first)); ++k)
      linking.push_back(follower.variable(k));
    can_jump = can_jump || has_jumps(follower);
    // A choice that leaves the follower's objective undefined has no reply, which no cut could tell.
    follower.intervals().move_to(follower.compiled().box);
    if (!follower.intervals().is_defined(follower.compiled().objective.slot))
      high_point.rows.push_back({follower.problem().objective});
    const NodeId cap = graph.new_variable();
    cap_rows.push_back({graph.subtract(follower.problem().objective, cap), -kInfinity, 0});
  }
  std::sort(linking.begin(), linking.end());
  linking.erase(std::unique(linking.begin(), linking.end()), linking.end());
}

double Bilevel::follower_tolerance(const LowerLevel& follower, std::span<const double> point,
                                   double value) const {
  const bool is_sum = followers.size() + 1 < model.blocks.size();  // whose size says nothing about its terms'
  if (is_sum || follower.own_count() == 0) return options.follower_tol;
  // A large value may be only an offset, so the tolerance grows no more than the arithmetic needs.
  const double needed = options.follower_tol * std::max(1.0, 1e-3 * std::abs(value));
  const NodeId offset = model.blocks[model.variables[follower.variable(0)].block].offset;
  return std::min(needed, reply_tolerance(options.follower_tol, value, value_at(graph, offset, point)));
}

Problem Bilevel::capped_problem() const {
  Problem problem = high_point;
  for (int k = 0; k < static_cast<int>(followers.size()); ++k) problem.unknowns.push_back({size() + k});
  problem.rows.insert(problem.rows.end(), cap_rows.begin(), cap_rows.end());
  return problem;
}

std::optional<Box> Bilevel::root_box() {
  Box box = box_of(high_point);
  if (is_empty(box)) return std::nullopt;
  if (is_bounded(box)) return box;

  Box jointly = box;
  Spatial relaxation(high_point);
  if (!derive_bounds(relaxation, jointly, budget)) return std::nullopt;
  for (const int variable : model.leader().variables) box[variable] = jointly[variable];
  for (const std::unique_ptr<LowerLevel>& follower : followers) {
    Box own = follower->gather(box);
    if (!derive_bounds(follower->spatial(), own, budget)) return std::nullopt;
    for (int k = 0; k < follower->own_count(); ++k) box[follower->variable(k)] = own[k];
  }
  return box;
}

}  // namespace stackel
