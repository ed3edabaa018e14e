#include "methods/hybrid/convex_recourse.h"

#include <algorithm>
#include <utility>

#include "lower_level/robust/vertices.h"
#include "single_level/outer_approx/lifting.h"

namespace stackel {
namespace {

constexpr std::size_t kMostVertices = 20000;
/// A model that is not convex at so many designs will hardly be at the next.
constexpr int kMostFailedProofs = 3;

}  // namespace

ConvexRecourse::ConvexRecourse(const ModelData& model, const Graph& graph, const Requirement& requirement,
                               Budget& budget)
    : model_(model), graph_(graph), requirement_(requirement), budget_(budget) {}

bool ConvexRecourse::is_convex_at(const std::vector<double>& design, double tolerance) {
  Problem problem{.graph = &graph_, .unknowns = requirement_.recourse};
  for (const Unknown& unknown : requirement_.scenario)
    problem.unknowns.push_back({unknown.index, unknown.lower, unknown.upper});
  for (const int variable : model_.leader().variables)
    problem.unknowns.push_back({variable, design[variable], design[variable]});
  for (const NodeId excess : requirement_.excesses) problem.rows.push_back({excess, -kInfinity, tolerance});
  const bool is_convex = lift(problem, false, budget_).problem.has_value();
  failures_ += is_convex ? 0 : 1;
  return is_convex;
}

std::vector<std::vector<double>> ConvexRecourse::deciding_scenarios(const std::vector<double>& design,
                                                                    double tolerance) {
  const auto is_lower = [&](int variable) { return model_.variables[variable].block != ModelData::kLeader; };
  const auto is_linear = [&](const Row& row) { return degree(graph_, row.body, is_lower) <= 1; };
  if (std::ranges::any_of(requirement_.recourse, &Unknown::integer) ||
      !std::ranges::all_of(requirement_.equalities, is_linear))
    return {};
  if (failures_ >= kMostFailedProofs || (is_prepared_ && vertices_.empty()) ||
      !is_convex_at(design, tolerance))
    return {};
  if (!std::exchange(is_prepared_, true)) set_ = scenario_set(model_, requirement_.forall, budget_);
  if (!set_) return {};
  if (vertices_.empty()) vertices_ = vertices_of(*set_, kMostVertices);
  std::vector<std::vector<double>> points(vertices_.size(), design);
  for (std::size_t k = 0; k < points.size(); ++k) set_->write(vertices_[k], points[k]);
  return points;
}

}  // namespace stackel
